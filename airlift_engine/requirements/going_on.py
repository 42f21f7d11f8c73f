"""Requirements on a plant that goes on running: nothing pauses without a reason, and Auto keeps its valves shut."""

import numpy as np

from airlift_engine.requirements.limits import ANSWER_S, DISTURBED_SLACK, SHUT_PERCENT, TRIP_S
from airlift_engine.requirements.operation import Operation
from airlift_engine.requirements.series import Outcomes, before, briefly, end_of, lasted, latch, rises, spells
from airlift_engine.requirements.trace import Series
from airlift_tags import ANALOG_SENSORS

_WITHHELD = 0.2  # of the feed asked for
_WITHHELD_S = 240.0  # after a disturbance, the feed may come back by a ramp
_STOCKED, _LOW, _FULL = 0.5, 0.75, 1.2  # of Mn
_CREEPING_PERCENT = 10.0  # of the collector's rate
_SLOW_HOSE = 0.9  # of its design velocity
_AJAR_PERCENT = 0.75
_FAILED_TRANSMITTERS = frozenset(f"{name} failed" for name in ANALOG_SENSORS)


def _lifts_well(run: Operation) -> Series:
    """The flow has been fast and aerated for a while."""
    fast = run["Truth.SupplyPipe.Velocity"] > run.design.feed_velocity_m_s
    return lasted(fast & run.blowing & (run["Truth.Mixer.AirFlow"] > 0.5 * run.design.running_air_kg_s)) > TRIP_S


def _feed_goes_on(run: Operation) -> Outcomes:
    asked_kg_s, stocked = run.asked_feed_kg_s, run["Truth.Hopper.Mass"] > _STOCKED * run.design.hopper_start_t
    withheld, possible = run.feed_kg_s < _WITHHELD * asked_kg_s, stocked & _lifts_well(run) & run.wanted
    failed = np.sum([run.faulty(name, "failed") for name in ANALOG_SENSORS], axis=0)
    sound = ~run.faulty(but=_FAILED_TRANSMITTERS) & (failed <= 1)
    for scope, for_s, when in (
        (latch(run.in_production & ~withheld, ~run.in_production), TRIP_S, "in undisturbed production"),
        (run["Doser.Run"] & sound, _WITHHELD_S, "from a running doser"),
    ):
        yield from briefly(
            withheld,
            scope & possible,
            for_s,
            f"time that the feed was withheld {when}",
            f"the feed was withheld {when} for {for_s:g} s, though the hopper was stocked and the flow could carry it",
        )


def _collecting(run: Operation) -> Series:
    """Logic that never trims the collector may leave the trim as the operator set it."""
    trim = run["Collector.RateTrim"]
    trims = ((trim != before(trim)) & ~run.operators).any()
    return run["Collector.Run"] & run["HosePump.Run"] & ((trim > _CREEPING_PERCENT) | ~trims)


def _collector_goes_on(run: Operation) -> Outcomes:
    """After a disturbance, a collector that stays off until the plant is at rest is part of a stop."""
    design, limits, hopper_t = run.design, run.limits, run["Truth.Hopper.Mass"]
    collecting = _collecting(run)
    idle = latch(collecting, ~run.wanted | run.at_rest) & ~collecting
    slow_hose = run["HosePump.Run"] & (run["Truth.Hose.Velocity"] < _SLOW_HOSE * design.hose_velocity_m_s)
    calm = lasted(~(run.faulty() | run.by_hand | run.restarts)) > 3.0 * limits.hose_s
    paused = idle & ~run.disturbed
    slack = DISTURBED_SLACK if run.trace.faults else 1.0
    for begin, end in spells(idle):
        stop_s = slack * limits.stop_s(hopper_t[begin], run.asked_feed_kg_s[begin:end].min())
        resumed = end < len(idle) and collecting[end] and not run.starts[begin : end + 1].any()
        paused[begin:end] |= resumed or lasted(calm[begin:end]).max() > stop_s
    # Logic that pauses at a full hopper may wait for any low mark.
    needless = latch(rises(idle) & (hopper_t < _FULL * design.hopper_start_t), ~idle)
    yield from briefly(
        paused & needless & (hopper_t < _LOW * design.hopper_start_t) & ~slow_hose,
        run.wanted & calm & ~run.manual,
        TRIP_S,
        "time that the collector paused with the hopper low",
        lambda row: f"the collector was kept idle with only {hopper_t[row]:.0f} t in the hopper, and nothing wrong",
    )


def nothing_pauses_needlessly(run: Operation) -> Outcomes:
    """Check that the doser and the collector keep working while the plant can take and needs their nodules."""
    yield from _feed_goes_on(run)
    yield from _collector_goes_on(run)


def auto_shuts_z1_and_z4(run: Operation) -> Outcomes:
    """Check that Auto does not lift with Z1 or Z4 ajar, wherever the operator left them."""
    scope = _lifts_well(run) & ~run.manual & ~run.faulty() & (run["Z3.Command"] > SHUT_PERCENT)
    for valve in ("Z1", "Z4"):
        yield from briefly(
            run[f"{valve}.Command"] > _AJAR_PERCENT,
            scope,
            TRIP_S,
            f"time that the airlift ran in Auto with {valve} open",
            f"in Auto, the airlift was kept running for {TRIP_S:g} s with {valve} open",
        )


def z4_opens_by_hand(run: Operation) -> Outcomes:
    """Check that in Manual the operator can dump a tripped plant."""
    opened = run.written("Z4.Command") & run.laden & run.at_rest & (lasted(run.manual) > ANSWER_S)
    asked = run.setting("Z4.Command", 0.0)
    for begin, _ in spells(opened):
        alone = run.manual & run.laden & ~run.prompted()
        yield from briefly(
            run["Z4.Command"] < asked - SHUT_PERCENT,
            run.during(begin, end_of(alone, begin + 1)),
            ANSWER_S,
            "time that Z4 was held against the operator",
            "in Manual, Z4 was shut again after the operator had opened it on a load at rest",
        )
