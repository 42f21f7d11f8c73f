"""What the operator had asked for at each moment of a trace, and what had gone wrong, without the controller's word."""

import numpy as np

from airlift_engine.requirements.limits import ANSWER_S, BRIEF_S, READY_S, RECOVERY_S, SHUT_PERCENT, Limits
from airlift_engine.requirements.orders import ACTUATORS, MOTORS, Orders
from airlift_engine.requirements.series import (
    before,
    end_of,
    ever,
    first,
    lasted,
    latch,
    lately,
    rises,
    rows_of,
    spells,
)
from airlift_engine.requirements.trace import Series, Trace

_AMPLE = 0.95  # of the running air
_USUAL_FEED = (0.25, 1.05)  # of the running feed
_SILTED_PERCENT = 20.0
_STILL_S = (
    60  # with every drive off and no valve set for a start for this long, a disturbed plant has given up its start
)

# These leave the airlift itself sound, so that its load can be lifted out.
FEED_FAULTS = frozenset((
    *(f"{drive} {kind}" for drive in ("Collector", "HosePump", "Doser") for kind in ("trip", "degraded")),
    "HosePump wear", "Doser jam", "Hopper bridging", "Hose blockage", "Field richer",
    *(f"{meter} failed" for meter in (
        "Hopper.Mass", "Hose.SolidsFlow", "Hose.Velocity", "Doser.Speed", "Doser.SolidsFlow", "Mixer.SolidsFlow",
        "Outlet.SolidsFlow", "Compressor.Power",
    )),
))  # fmt: skip


class Operation(Orders):
    """A trace, with the series that the requirements share.

    Each attribute below the limits is a series over the trace's rows.
    """

    def __init__(self, trace: Trace) -> None:
        super().__init__(trace)
        self.design, self.limits = trace.design, Limits(trace.spec, trace.design)

        self.laden = trace["Truth.Riser.SolidsMass"] > self.limits.laden_t
        self.blowing = trace["Compressor.Run"]
        self.feed_kg_s = np.minimum(trace["Doser.FeedSetpoint"], trace["Doser.FeedLimit"]) * trace["Doser.Run"]
        self.feeding = self.feed_kg_s > self.limits.feeding_kg_s
        self.carrying = latch(self.feeding, ~self.blowing | ~self.laden) & self.blowing & self.laden  # what it fed
        self.at_rest = ~np.logical_or.reduce([trace[motor] for motor in MOTORS])
        self.rested_s = np.where(ever(~self.at_rest), lasted(self.at_rest), np.inf)
        # No meter shows that the last nodule has left, so a controller may wait for one to fall the whole pipe.
        dumped_s = lasted(trace["Z4.Command"] > SHUT_PERCENT)
        dumping = (dumped_s > 0) & (dumped_s < self.design.water_depth_m / self.design.settling_m_s)
        self.ready = before((self.rested_s >= READY_S) & ~dumping)  # so that a Start must be taken up
        self.asked_feed_kg_s = self.setting("Doser.FeedSetpoint", self.design.feed_kg_s)
        self.delivering = trace["Truth.Outlet.SolidsFlow"] > 0.5 * self.asked_feed_kg_s

        self.manual = self.setting("Controller.Mode", "Auto") == "Manual"
        self.operators = self.manual | before(self.manual)  # the rows whose commands may be the operator's
        self.by_hand = self._lasting(self.manual, self.written(*ACTUATORS))
        bypass = self.setting("Controller.BypassInterlocks", False)
        self.bypassed = bypass | self.manual
        self.overridden = self.by_hand | bypass
        self._upset_by_hand = self.by_hand | self._lasting(bypass)
        self.dump_allowed = self.setting("Controller.AutoDump", True)
        self.restarts = self.marked([row + 1 for row in trace.restarts])
        self.latched = latch(self.given("EmergencyStop"), self.given("Reset") | self.restarts)
        self.starts = self._in_auto("Start") & ~self.latched
        self.stops = self._in_auto("Stop")

        taken_up = self._taken_up()
        self.disturbed, self.endangered = self._disturbances(taken_up)
        self.wanted = self._wanted(taken_up)
        due = self.wanted & ~self.disturbed
        self.in_production = latch(due & trace["Doser.Run"], ~due)

    def _lasting(self, mask: Series, used: Series | None = None) -> Series:
        """The spells of an override that can have changed the plant's course."""
        lasting = mask.copy()
        for begin, end in spells(mask):
            brief = end - begin <= BRIEF_S or self.at_rest[begin:end].all()
            if brief and not (used is not None and used[begin : end + 1].any()):
                lasting[begin:end] = False
        return lasting

    def _in_auto(self, command: str) -> Series:
        """A command in Manual counts only if the controller answers it by taking the plant back."""
        given = self.given(command)
        return (given & ~before(self.manual)) | (self.marked(list(self.trace.takebacks)) & lately(given, ANSWER_S))

    def _taken_up(self) -> Series:
        """From each Start until the drive that answers it. One that no drive answers was refused."""
        switched_on = np.logical_or.reduce([rises(self[motor]) for motor in MOTORS]) & ~self.manual
        ordered = self.starts | self.stops | self.latched
        mask = np.zeros(len(self.trace), bool)
        for row in rows_of(self.starts & ~self.stops):
            end = max(row + round(self.limits.starting_s), end_of(~self.at_rest, row))
            if (answer := first(switched_on, row, min(end, end_of(~ordered, row + 1)))) is not None:
                mask[row : answer + 1] = True
        return mask

    def _disturbances(self, taken_up: Series) -> tuple[Series, Series]:
        """Where a controller may rightly have stopped the plant, and where it may rightly have tripped it."""
        design = self.design
        share = self.asked_feed_kg_s / design.feed_kg_s
        air_kg_s = self.setting("Compressor.FlowSetpoint", design.running_air_kg_s)
        in_force = self.written("Compressor.FlowSetpoint") | (self["Compressor.FlowSetpoint"] <= air_kg_s)
        grave = self._upset_by_hand | self.latched | self.restarts | (self.given("Stop") & ~self.stops)
        grave |= (air_kg_s < _AMPLE * design.running_air_kg_s) & in_force
        grave[0] |= self.laden[0] and not self.blowing[0]
        causes = grave | self.faulty() | (share < _USUAL_FEED[0]) | (share > _USUAL_FEED[1])

        sound = self.at_rest & ~self.laden & (self["Truth.Hose.Deposit"] < _SILTED_PERCENT)
        producing = self.feeding & self.delivering & (self["Truth.SupplyPipe.Velocity"] > design.feed_velocity_m_s)
        stocked = self["Collector.Run"] & (self["Truth.Hopper.Mass"] > 0.5 * design.hopper_start_t)
        over = (self.given("Reset") & sound) | (rises(taken_up) & before(sound))
        over |= (lasted(producing & ~causes) > RECOVERY_S) & stocked
        return latch(causes, over), latch(grave | self.faulty(but=FEED_FAULTS), over)

    def _wanted(self, taken_up: Series) -> Series:
        """From a Start that was taken up, or had to be, until a Stop or the end of a disturbed run."""
        begins = taken_up | (self.starts & self.ready)
        begins[0] = not self.at_rest[0]
        switched_on = np.logical_or.reduce([rises(self[motor]) for motor in MOTORS])
        for begin, end in spells(self.manual):  # back in Auto, a controller may carry on what the operator began
            begins[end : end + 1] |= switched_on[begin : end + 1].any() & ~self.at_rest[end : end + 1]
        opening = [self[f"{z}.Command"] > self[f"Truth.{z}.Position"] + SHUT_PERCENT for z in ("Z1", "Z2")]
        lining_up = np.logical_or.reduce([*opening, (self["Z3.Command"] == 0.0) & (self["Truth.Z3.Position"] > 0.0)])
        still = self.at_rest & ~self.manual & ~lining_up
        given_up = (lasted(still) == _STILL_S) & self.disturbed & ever(~self.at_rest)
        return latch(begins & ~self.stops & ~self.latched, self.stops | self.latched | given_up)

    def fresh_starts(self) -> list[tuple[int, int]]:
        """For each undisturbed start of a plant at rest: its first row, and the end of the undisturbed time."""
        due = self.wanted & ~self.disturbed
        rows = rows_of(self.starts & due & before(self.at_rest & ~self.wanted))
        return [(row, end_of(due, row)) for row in rows]

    def normal_stops(self) -> list[tuple[int, int, int]]:
        """For each undisturbed stop of a producing plant that was completed: the row of its order, the first row at
        rest, and the end of the time in which nothing else was asked."""
        left_alone = ~self.wanted & ~self.disturbed
        stops = []
        for row in rows_of(self.stops[1:] & self.in_production[:-1]):
            end = end_of(left_alone, row + 1)
            if (rest := first(self.at_rest, row + 1, end)) is not None:
                stops.append((row + 1, rest, end))
        return stops

    def unexcused(self, harm: Series, excuse: Series, aftermath_s: float) -> Series:
        """The rows in which a harm counts: not during the operator's override, nor if it began there or soon after."""
        excused = lately(excuse, aftermath_s)
        return ~latch(excused, ~harm)
