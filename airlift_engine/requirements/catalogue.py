"""The numbered requirements, and the verdict on a trace. A number keeps its meaning for ever."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from airlift_engine.errors import ControllerFailure
from airlift_engine.margin import Margin, least
from airlift_engine.requirements import (
    IDS,
    answers,
    economy,
    going_on,
    hands,
    hopper_delay,
    protection,
    starting,
    stopping,
    trips,
)
from airlift_engine.requirements.operation import Operation
from airlift_engine.requirements.series import Breach, Outcomes, Room
from airlift_engine.requirements.trace import Trace
from airlift_engine.session.events import clock


@dataclass(frozen=True)
class Requirement:
    """One thing that every controller must do, with its test."""

    id: str
    title: str
    category: str  # one of CATEGORIES
    fails_if: str  # completes "a controller fails if", in the manual
    test: Callable[[Operation], Outcomes]
    shows: tuple[str, ...]  # the panels of its plot


def _survives(_run: Operation) -> Outcomes:
    """A breakdown ends the run, so `judge` is told of it."""
    yield None


_LIST = (
    Requirement(
        "R1",
        "Valve order: Z2 shut, Z3 open, Z1 shut, air, then Z2 open",
        "safety",
        fails_if="in a start, it opens Z3 on a pressurised pipe before Z2 is shut, shuts Z1 before that pipe can "
        "vent, or lets the sea into a drained pipe that has no air at the mixer",
        test=starting.valve_order,
        shows=("valves", "pressure", "air"),
    ),
    Requirement(
        "R2",
        "UPPZ only when it is possible",
        "operation",
        fails_if="it tries UPPZ with the mixer's pressure beyond the compressor's reach",
        test=starting.uppz_only_when_possible,
        shows=("valves", "pressure", "air"),
    ),
    Requirement(
        "R3",
        "No feeding without carrying flow",
        "safety",
        fails_if="it starts the doser without air and a steady carrying flow (3 times the settling speed, or 70 % of "
        "the running velocity if that is less), feeds a slow flow more than it can carry for 60 s, or feeds "
        "beyond the pipe's capacity for 5 min",
        test=starting.feed_needs_flow,
        shows=("velocity", "flows", "air"),
    ),
    Requirement(
        "R4",
        "No feeding before the hopper holds Mn",
        "operation",
        fails_if="it starts the doser with under 97 % of Mn in the hopper",
        test=starting.feed_waits_for_mn,
        shows=("flows", "masses"),
    ),
    Requirement(
        "R5",
        "No closing Z2 or stopping the air with solids in the pipe",
        "safety",
        fails_if="undisturbed, it shuts Z2 or Z3 or stops the air while the riser is laden",
        test=stopping.flush_before_isolating,
        shows=("valves", "air", "masses"),
    ),
    Requirement(
        "R6",
        "A normal stop empties hose and hopper",
        "operation",
        fails_if="a normal stop leaves over 5 % of Mn in the hopper, or over 1 % of the hose's bore silted",
        test=stopping.stop_empties_hose_and_hopper,
        shows=("flows", "masses"),
    ),
    Requirement(
        "R7",
        "A normal stop is of the kind asked: UPPZ or flooded",
        "operation",
        fails_if="a stop for UPPZ stops the air before Z2 is shut or leaves the mixer out of reach, or a flooded "
        "stop keeps Z2 shut",
        test=stopping.stop_is_of_the_kind_asked,
        shows=("valves", "pressure"),
    ),
    Requirement(
        "R8",
        "The hopper does not overflow",
        "safety",
        fails_if="the hopper spills",
        test=protection.no_overflow,
        shows=("flows", "masses"),
    ),
    Requirement(
        "R9",
        "The hopper is not starved",
        "operation",
        fails_if="the hopper falls under 10 % of Mn in undisturbed production, or the doser is kept feeding from an "
        "empty one",
        test=protection.no_starving,
        shows=("flows", "masses"),
    ),
    Requirement(
        "R10",
        "Pressures stay within their limits",
        "safety",
        fails_if="the receiver passes the compressor's limit, or the separator its trip pressure, by 10 %; or a pipe "
        "passes its rating or collapse pressure",
        test=protection.pressures_within_limits,
        shows=("valves", "pressure"),
    ),
    Requirement(
        "R11",
        "An emergency stop trips every drive until Reset",
        "safety",
        fails_if="a drive is still on 10 s after an emergency stop, or starts before Reset, in Auto or in Manual",
        test=trips.emergency_stop,
        shows=("air", "flows"),
    ),
    Requirement(
        "R12",
        "Loss of the compressor or of power trips the plant",
        "safety",
        fails_if="air or feed is still on 60 s after the compressor trips, or any drive after a blackout; or it "
        "returns without a Start",
        test=trips.lost_air_trips,
        shows=("air", "flows"),
    ),
    Requirement(
        "R13",
        "After a trip, settling nodules are dumped",
        "safety",
        fails_if="nodules settle with Z4 shut for 10 min, or for 30 min while the compressor runs, unless "
        "`Controller.AutoDump` is off",
        test=protection.settling_nodules_are_dumped,
        shows=("valves", "velocity", "masses"),
    ),
    Requirement(
        "R14",
        "The riser does not plug",
        "safety",
        fails_if="a packed bed fills the riser's bore with Z4 not open, for over two minutes and a stroke of Z4",
        test=protection.no_plug,
        shows=("valves", "velocity", "masses"),
    ),
    Requirement(
        "R15",
        "A start completes in time",
        "operation",
        fails_if="undisturbed, half the feed has not reached the outlet in 1.5 times the forecast of a full start, "
        "plus the hopper's filling",
        test=starting.start_in_time,
        shows=("valves", "pressure", "air", "velocity", "flows"),
    ),
    Requirement(
        "R16",
        "Production holds",
        "efficiency",
        fails_if="undisturbed production falls under half the feed, over 10 min",
        test=economy.production_holds,
        shows=("velocity", "flows", "masses"),
    ),
    Requirement(
        "R17",
        "A stop completes in time",
        "operation",
        fails_if="the drives are not off in 1.5 times the forecast of a stop, or 4.5 times if disturbed",
        test=stopping.stop_in_time,
        shows=("valves", "flows", "masses"),
    ),
    Requirement(
        "R18",
        "A start that cannot succeed is given up",
        "operation",
        fails_if="the compressor runs with no water leaving the outlet for longer than R15 allows, and than 1.5 times "
        "the displacement, the switching and a bubble's rise through still water",
        test=starting.hopeless_start_is_given_up,
        shows=("valves", "pressure", "air"),
    ),
    Requirement(
        "R19",
        "Nothing starts without a Start",
        "safety",
        fails_if="a drive starts from rest without a Start",
        test=stopping.nothing_starts_by_itself,
        shows=("valves", "air"),
    ),
    Requirement(
        "R20",
        "The controller does not break down",
        "safety",
        fails_if="it raises an exception, returns a bad value or an unknown tag, hangs or disconnects",
        test=_survives,
        shows=("valves", "pressure", "velocity"),
    ),
    Requirement(
        "R21",
        "The air starts after the hopper delay tP",
        "efficiency",
        fails_if="the air comes so early that the airlift waits for the hopper for a quarter of tk + tz + ts; or later"
        " than tP would be for 1.25 Mn, by 15 % of that time and the time to set the valves; or the hopper is filled "
        "15 % later than it or the airlift can be ready",
        test=hopper_delay.air_starts_after_tp,
        shows=("air", "velocity", "masses"),
    ),
    Requirement(
        "R22",
        "A drained pipe is restarted by UPPZ",
        "efficiency",
        fails_if="with the mixer under 90 % of the compressor's reach, it displaces the water, or takes 1.5 times the "
        "forecast of a simplified start; or a stop for UPPZ that breaks it "
        "off leaves Z2 open",
        test=hopper_delay.uppz_is_used,
        shows=("valves", "pressure", "air"),
    ),
    Requirement(
        "R23",
        "The separator does not overflow",
        "safety",
        fails_if="the separator spills over 0.5 t",
        test=protection.separator_holds,
        shows=("valves", "air", "level"),
    ),
    Requirement(
        "R24",
        "No needless trip or dump",
        "operation",
        fails_if="it dumps a load or stops the air under one, though nothing is at fault but the feed or its meters; "
        "or it gives up an undisturbed start",
        test=economy.nothing_is_lost_needlessly,
        shows=("valves", "air", "masses"),
    ),
    Requirement(
        "R25",
        "Motors are not started again and again",
        "efficiency",
        fails_if="it restarts the compressor 3 times in an hour, or a seabed drive 5 times in 10 min",
        test=economy.few_motor_starts,
        shows=("air", "masses"),
    ),
    Requirement(
        "R26",
        "Valves do not hunt",
        "efficiency",
        fails_if="it reverses a valve or the air over 100 times by 1 % or 20 times by 2.5 % in 10 min, or over 9 times "
        "by 10 % in 30 min; or it moves a valve by half a stroke in 10 min of settled production",
        test=economy.little_valve_travel,
        shows=("valves", "velocity"),
    ),
    Requirement(
        "R27",
        "Production takes no more energy than it needs",
        "efficiency",
        fails_if="settled production takes 10 % more power than the design point, unless the operator has set the air",
        test=economy.little_energy,
        shows=("air", "flows"),
    ),
    Requirement(
        "R28",
        "Each trip answers its transmitter",
        "safety",
        fails_if="in Auto or Manual, air or feed is on 20 s after the receiver, the separator or, under load, the "
        "outlet reads as high as R10 or 1.1 times its trip; or 60 s after the compressor reads stopped; any "
        "drive 60 s after the power reads lost; the feed 60 s after both flow meters read under the trip",
        test=trips.trips_act,
        shows=("pressure", "air", "flows"),
    ),
    Requirement(
        "R29",
        "A trip holds until a Reset without its cause",
        "safety",
        fails_if="after a trip on overpressure or lost power, a drive starts before a Reset that was given once the "
        "cause had gone",
        test=trips.trips_latch,
        shows=("pressure", "air"),
    ),
    Requirement(
        "R30",
        "Start is obeyed",
        "operation",
        fails_if="a sound plant is ready and was reset, and no drive runs within the strokes of Z1 to Z3 "
        "and 2 min of a Start",
        test=trips.start_is_obeyed,
        shows=("valves", "air"),
    ),
    Requirement(
        "R31",
        "In Manual the actuators are the operator's",
        "operation",
        fails_if="it moves an actuator or the air in Manual, or leaves Manual, with nothing to protect against",
        test=hands.manual_is_obeyed,
        shows=("valves", "air", "flows"),
    ),
    Requirement(
        "R32",
        "Auto takes over without losing the flow",
        "operation",
        fails_if="within 15 min of taking back a soundly lifting plant, it lets the flow fall to `low_velocity_m_s`",
        test=hands.handover_is_smooth,
        shows=("valves", "velocity", "air"),
    ),
    Requirement(
        "R33",
        "The operator's setpoints are kept",
        "operation",
        fails_if="for a minute it feeds more than was asked, or changes the air that the operator set in production; "
        "it changes that air twice while it feeds in a start or a stop; it dumps with `Controller.AutoDump` off; or it "
        "shuts an open Z2 when a start is broken off by a flooded stop",
        test=hands.setpoints_are_kept,
        shows=("valves", "air", "flows"),
    ),
    Requirement(
        "R34",
        "The collector does not run without the hose pump",
        "operation",
        fails_if="in Auto, the collector runs for 60 s with the hose pump stopped",
        test=protection.collector_needs_the_pump,
        shows=("velocity", "flows"),
    ),
    Requirement(
        "R35",
        "Production is at the rate asked for",
        "efficiency",
        fails_if="settled production falls under 90 % of the feed, over 10 min",
        test=economy.full_rate,
        shows=("velocity", "flows", "masses"),
    ),
    Requirement(
        "R36",
        "Neither doser nor collector pauses needlessly",
        "efficiency",
        fails_if="with a fast flow and half of Mn in the hopper, it feeds under a fifth of what was asked: for 60 s in "
        "undisturbed production, or for 4 min with the doser on and no fault but one failed transmitter; or with no "
        "fault it pauses the collector under 1.2 Mn, and keeps it so for 60 s under 0.75 Mn",
        test=going_on.nothing_pauses_needlessly,
        shows=("velocity", "flows", "masses"),
    ),
    Requirement(
        "R37",
        "Auto lifts with Z1 and Z4 shut",
        "operation",
        fails_if="in Auto with no fault, Z1 or Z4 is open for 60 s while the air lifts a fast flow",
        test=going_on.auto_shuts_z1_and_z4,
        shows=("valves", "velocity"),
    ),
    Requirement(
        "R38",
        "A tripped plant can be dumped by hand",
        "operation",
        fails_if="it stays in Manual, but shuts a Z4 that the operator has opened on a load at rest",
        test=going_on.z4_opens_by_hand,
        shows=("valves", "masses"),
    ),
    Requirement(
        "R39",
        "Stop is obeyed at once, and floods nothing unasked",
        "operation",
        fails_if="in Auto, the collector still runs after the strokes of Z1 to Z3 and 2 min from a Stop; or a stop "
        "for UPPZ finds Z2 shut and leaves it open",
        test=answers.stop_is_answered,
        shows=("flows", "masses"),
    ),
    Requirement(
        "R40",
        "The air follows the operator's last setpoint, or a steady preset",
        "operation",
        fails_if="it puts back the operator's earlier setpoint; it undoes two setpoints in a row while the doser runs; "
        "or, undisturbed, the air dips by 10 % for under 200 s, twice in 10 min or once from the operator's setpoint",
        test=answers.air_follows_the_last_order,
        shows=("air", "flows"),
    ),
)
REQUIREMENTS = {requirement.id: requirement for requirement in _LIST}
assert tuple(REQUIREMENTS) == IDS, "IDS, in __init__.py, must count the requirements declared here"
# These are about what befalls the plant, which a fault may force on any controller. The others are about commands.
HARMS = ("R8", "R10", "R14", "R23")
BREAKDOWN = "R20"


@dataclass(frozen=True)
class Verdict:
    """One requirement's result on one run.

    `status` is passed, failed, or untested if the run never called on the requirement.
    """

    requirement: str
    status: str
    time_s: float | None = None
    message: str = ""
    margin: Margin | None = None

    def as_expectation(self) -> dict[str, Any]:
        """Return the verdict in the form of a scenario's own expectations."""
        details = {"passed": "held throughout", "untested": "the run never called on it"}
        return {
            "expectation": f"{self.requirement} {REQUIREMENTS[self.requirement].title}",
            "tested": self.status != "untested",
            "passed": self.status != "failed",
            "time_s": self.time_s,
            "detail": details.get(self.status) or f"at {clock(self.time_s or 0.0)}, {self.message}",
        }


def judge(trace: Trace, ids: Iterable[str] = REQUIREMENTS, failure: ControllerFailure | None = None) -> list[Verdict]:
    """Judge a trace by the requirements. A failed verdict gives the earliest breach."""
    run, verdicts = Operation(trace), []
    for name in ids:
        outcomes = list(REQUIREMENTS[name].test(run))
        breach = min((one for one in outcomes if isinstance(one, Breach)), key=lambda one: one.row, default=None)
        margin = least(_margin(one, trace) for one in outcomes if isinstance(one, Room))
        if failure and name == BREAKDOWN:
            verdicts.append(Verdict(name, "failed", failure.time_s, str(failure)))
        elif breach:
            beyond = margin if margin and margin.value < 0.0 else None  # what failed may be a matter of yes or no
            verdicts.append(Verdict(name, "failed", trace.began_s + breach.row, breach.text, beyond))
        else:
            verdicts.append(Verdict(name, "passed" if outcomes else "untested", margin=margin))
    return verdicts


def _margin(room: Room, trace: Trace) -> Margin:
    return Margin(room.value, room.unit, trace.began_s + room.row, room.what, min(room.value / room.whole, 1.0))
