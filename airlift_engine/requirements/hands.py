"""Requirements on what the operator may do by hand: Manual, the return to Auto, and the setpoints."""

import numpy as np

from airlift_engine.requirements.limits import ANSWER_S, OPEN_PERCENT, SHUT_PERCENT, TRIP_S
from airlift_engine.requirements.operation import Operation
from airlift_engine.requirements.orders import ACTUATORS, MOTORS
from airlift_engine.requirements.series import (
    Breach,
    Outcomes,
    at_least,
    at_most,
    before,
    briefly,
    end_of,
    first,
    lasted,
    latch,
    lately,
    never,
    rises,
    spells,
)
from airlift_engine.requirements.trace import Series
from airlift_tags import TAGS

_SAME = 0.5  # % of an actuator's range
_NEAR_TRIP = 0.8  # of the separator's and the outlet's trip pressures
_HANDOVER_S = 900
_MOSTLY = 0.75  # of a valve's opening: one that is throttled no further leaves the flow sound
_FOLLOWING = 0.05  # of a setpoint


def _calls_for_protection(run: Operation) -> Series:
    """Where a controller may rightly step in, in Manual too."""
    design = run.design
    under_z3 = (run["Truth.Outlet.Pressure"] > _NEAR_TRIP * design.trip_outlet_mpa) & (run["Z1.Command"] < OPEN_PERCENT)
    return np.logical_or.reduce([
        run.faulty(), run.latched, run.restarts, run.given("Stop"), under_z3,
        run["Truth.Receiver.Pressure"] > 0.5 * (design.compressor_max_mpa + design.trip_receiver_mpa),
        run["Truth.Separator.Pressure"] > _NEAR_TRIP * design.trip_separator_mpa,
        run["Truth.Separator.Level"] > design.high_level_percent,
        (run.laden | run.feeding) & (run["Truth.SupplyPipe.Velocity"] < design.feed_velocity_m_s),
        run.laden & ~run.blowing,
    ])  # fmt: skip


def _may_be_held_off(run: Operation, motor: str, begin: int) -> Series:
    """Where an interlock, or a trip from before the visit, may keep a drive off against the operator."""
    hopper_t, mn_t = run["Truth.Hopper.Mass"], run.design.hopper_start_t
    interlocked = {
        "Collector.Run": (hopper_t > 0.9 * mn_t) | ~run["Truth.HosePump.Running"],
        "Doser.Run": (hopper_t < 0.5 * mn_t) | (run["Truth.SupplyPipe.Velocity"] < run.design.feed_velocity_m_s),
    }.get(motor, np.zeros(len(hopper_t), bool))
    reset = run.given("Reset")[:begin].any() or not run.at_rest[: begin + 1].all()  # logic may power up tripped
    tripped = not reset or (run.disturbed[max(begin - 1, 0)] and not run.blowing[begin])
    return interlocked | tripped


def manual_is_obeyed(run: Operation) -> Outcomes:
    """Check that in Manual each actuator stays as the operator left it, for as long as nothing calls for protection."""
    danger, rows = _calls_for_protection(run), np.arange(len(run.trace))
    for begin, end in spells(run.manual | run.marked([row - 1 for row in run.trace.takebacks])):
        calm_end = end_of(~danger, max(begin - ANSWER_S, 0))
        if end in run.trace.takebacks and calm_end > end and not run.starts[end]:
            yield Breach(end, "the controller left Manual, with nothing wrong and no order to")
        settled, end = begin + ANSWER_S, min(end, calm_end)
        if settled >= end:
            continue
        for tag in (*ACTUATORS, "Compressor.FlowSetpoint"):
            ordered = latch(run.written(tag) & (rows >= settled), rows == 0)
            wanted = np.where(ordered, run.setting(tag, 0.0), run[tag][settled]).astype(float)
            differs = np.abs(run[tag] - wanted) > _SAME * (
                0.01 * run.design.max_air_kg_s if TAGS[tag].unit == "kg/s" else 1.0
            )
            if tag in MOTORS:
                stopped = differs & ~run[tag]
                differs &= ~latch(stopped & _may_be_held_off(run, tag, begin), ~stopped)
            differs &= ~run.written(tag)  # an order given between two scans shows in the next row
            if (row := first(differs, settled, end)) is not None:
                yield Breach(
                    row,
                    f"in Manual, {tag} became {_shown(tag, run[tag][row])}; "
                    f"the operator had left it at {_shown(tag, wanted[row])}",
                )
        yield None


def _shown(tag: str, value: float) -> str:
    return ("on" if value else "off") if tag in MOTORS else f"{value:.3g} {TAGS[tag].unit}"


def handover_is_smooth(run: Operation) -> Outcomes:
    """Check that Auto takes over a soundly lifting plant without losing the flow."""
    design, velocity = run.design, run["Truth.SupplyPipe.Velocity"]
    upset = run.faulty() | run.latched | run.restarts | run.bypassed
    upset |= run.setting("Compressor.FlowSetpoint", design.running_air_kg_s) < design.running_air_kg_s
    upset |= run.asked_feed_kg_s > (1.0 + _FOLLOWING) * design.feed_kg_s
    lined_up = (
        (run["Z1.Command"] < SHUT_PERCENT) & (run["Z4.Command"] < SHUT_PERCENT) & (run["Z3.Command"] > OPEN_PERCENT)
    )
    steady = (
        lasted(run.carrying & lined_up & (velocity > design.feed_velocity_m_s) & ~run.faulty()) > design.z2_stroke_s
    )
    # A gap in the air leaves a heavy slug, which sets the flow swinging until it has left the pipe.
    gap = rises(~run.blowing) | run.faulty() | (run.manual & (run["Z1.Command"] > SHUT_PERCENT))
    gap |= run.manual & (np.minimum(run["Z3.Command"], 100.0 - run["Z4.Command"]) < 100.0 * _MOSTLY)
    gap |= run["Compressor.FlowSetpoint"] < (1.0 - _FOLLOWING) * design.running_air_kg_s
    steady &= ~lately(gap & (run.laden | (velocity > design.settling_m_s)), run.limits.travel_s)
    for begin, end in spells(run.manual):
        if end < len(velocity) and steady[end - 1] and run["Z2.Command"][end - 1] >= _MOSTLY * run["Z2.Command"][begin]:
            scope = run.during(end, min(end + _HANDOVER_S, end_of(~upset & run.laden, end)))
            yield from at_least(
                velocity,
                design.low_velocity_m_s,
                scope,
                ("velocity after the return to Auto", "m/s"),
                lambda row: f"back in Auto, the flow under load fell to {velocity[row]:.1f} m/s",
                whole=design.running_velocity_m_s - design.low_velocity_m_s,
            )


def setpoints_are_kept(run: Operation) -> Outcomes:
    """Check that the feed, the air and the settings follow the operator."""
    design, asked_kg_s, feed_kg_s = run.design, run.asked_feed_kg_s, run.feed_kg_s
    yield from at_most(
        feed_kg_s,
        asked_kg_s + _FOLLOWING * design.feed_kg_s,
        run["Doser.Run"] & (run.wanted | run.manual) & ~latch(run.restarts, run.written("Doser.FeedSetpoint")),
        ("feed over the operator's setpoint", "kg/s"),
        lambda row: (
            f"the doser was told to feed {feed_kg_s[row]:.0f} kg/s; the operator had set {asked_kg_s[row]:.0f} kg/s"
        ),
        TRIP_S,
        _FOLLOWING * design.feed_kg_s,
    )
    air_kg_s, asked_air_kg_s = run["Compressor.FlowSetpoint"], run.setting("Compressor.FlowSetpoint", 0.0)
    producing = run.in_production & (lasted(run.delivering) > TRIP_S)  # each earlier stage may preset the air
    ample = (asked_air_kg_s >= design.running_air_kg_s) & (asked_air_kg_s <= design.max_air_kg_s)
    yield from briefly(
        np.abs(air_kg_s / np.maximum(asked_air_kg_s, 1e-9) - 1.0) > 0.5 * _FOLLOWING,
        latch(run.written("Compressor.FlowSetpoint") & producing, ~producing | run.by_hand) & ample,
        TRIP_S,
        "time that the air's setpoint was not the operator's",
        lambda row: (
            f"in production the air was set to {air_kg_s[row]:.1f} kg/s; "
            f"the operator had set {asked_air_kg_s[row]:.1f} kg/s"
        ),
    )
    written = run.written("Compressor.FlowSetpoint")
    feeding = (lasted(run["Doser.Run"]) > ANSWER_S) & ~run.disturbed & ample
    changed = (air_kg_s != before(air_kg_s)) & ~lately(written, 1) & latch(written & feeding, ~feeding)
    yield from never(
        changed & before(latch(changed, written | ~feeding | run.stops | rises(run.delivering))),
        changed,
        lambda row: f"the air was changed again, to {air_kg_s[row]:.1f} kg/s, after the operator had set it",
    )
    flooded = ~run.setting("Controller.SimplifiedRestart", True) & ~run.wanted & ~run.disturbed
    is_open = run["Z2.Command"] > SHUT_PERCENT
    asked = latch(run.stops & flooded & before(run.wanted & is_open & ~run.in_production, ANSWER_S), ~flooded)
    yield from never(
        ~is_open, asked & (run.rested_s > run.limits.strokes_s), "a flooded stop was asked for, but Z2 was shut"
    )
    forbidden = (lasted(~run.dump_allowed) > ANSWER_S) & run.laden & ~run.operators
    yield from never(
        rises(run["Z4.Command"] > SHUT_PERCENT),
        forbidden,
        "Z4 was opened on a load, though the operator had switched Controller.AutoDump off",
    )
