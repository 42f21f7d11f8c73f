"""Requirements on what running the plant costs: lost loads, wear, energy and tonnes not lifted."""

from itertools import product

import numpy as np

from airlift_engine.requirements.limits import ANSWER_S, SLACK
from airlift_engine.requirements.operation import FEED_FAULTS, Operation
from airlift_engine.requirements.series import (
    Outcomes,
    at_least,
    at_most,
    before,
    briefly,
    lasted,
    latch,
    lately,
    never,
    rises,
    total,
)
from airlift_engine.requirements.trace import Series
from airlift_tags import DRIVES, VALVES

WINDOW_S = 600
_HOUR_S = 3600
_COMPRESSOR_RESTARTS = 2  # in an hour: a large motor needs that long to cool
_SEABED_RESTARTS = 4  # in the window
# By over so many %, at most so often, in so many seconds: a loop may jitter with its sensor's noise, but not hunt.
_REVERSALS = ((1.0, 100, WINDOW_S), (2.5, 20, WINDOW_S), (10.0, 9, 3 * WINDOW_S))
_STEADY_TRAVEL_PERCENT = 50.0  # in the window
_ENERGY_SHARE = 1.1  # of the design point's power
_RATE_SHARE = 0.9  # of the feed asked for


def nothing_is_lost_needlessly(run: Operation) -> Outcomes:
    """Check that no load is dumped or dropped, and no start given up, while the airlift itself is sound."""
    solids_t, dumped_t, safe = run["Truth.Riser.SolidsMass"], run["Truth.Solids.Dumped"], ~run.endangered
    lost_t = np.cumsum((dumped_t - before(dumped_t)) * safe)
    yield from at_most(
        lost_t,
        run.limits.laden_t,
        safe & run.laden,
        ("nodules dumped from a sound airlift", "t"),
        f"{lost_t[-1]:.1f} t of nodules were dumped, though the airlift could have lifted them",
    )
    yield from never(
        ~run.blowing,
        safe & run.laden & run.disturbed,
        lambda row: f"the air was stopped under {solids_t[row]:.1f} t of nodules, though only the feed was at fault",
    )
    due, pause_s = run.wanted & ~run.disturbed, SLACK * run.design.switching_s
    yield from briefly(
        run.at_rest,
        latch(due & ~run.at_rest, ~due),
        pause_s,
        "time that a started plant stood still",
        "the plant came to rest with no fault and no order to stop",
    )


def _no_excuse_for_wear(run: Operation) -> Series:
    return ~(run.faulty(but=FEED_FAULTS) | run.manual)


def few_motor_starts(run: Operation) -> Outcomes:
    """Check that no motor is started again and again. The first start after each order or fault does not count."""
    ordered, counted = run.prompted() | run.manual, _no_excuse_for_wear(run)
    for drive, title in DRIVES.items():
        started = rises(run[f"{drive}.Run"])
        again = started & before(latch(started, ordered)) & ~ordered & counted
        window_s, most = (_HOUR_S, _COMPRESSOR_RESTARTS) if drive == "Compressor" else (WINDOW_S, _SEABED_RESTARTS)
        text = f"the {title} was restarted {most + 1} times in {window_s // 60} min"
        yield from at_most(
            total(again, window_s),
            most,
            run[f"{drive}.Run"] & counted,
            (f"restarts of the {title} in {window_s // 60} min", "starts"),
            text,
        )


def _reversals(position: Series, band: float) -> Series:
    """Mark the rows in which a valve has turned back by more than the band."""
    steps = np.sign(np.diff(position, prepend=position[0]))
    moving = np.flatnonzero(steps)
    turning_points = moving[np.diff(steps[moving], append=0.0) != 0.0]
    mask, furthest, direction = np.zeros(len(position), bool), float(position[0]), 0.0
    for row, place in zip(turning_points.tolist(), position[turning_points].tolist(), strict=True):
        if (place - furthest) * direction > 0.0:
            furthest = place
        elif abs(place - furthest) > band:
            mask[row] = direction != 0.0
            furthest, direction = place, place - furthest
    return mask


def _settled(run: Operation) -> Series:
    """Undisturbed production, for a whole window in which the riser has carried the feed now asked for."""
    unchanged = run.in_production & ~run.written("Doser.FeedSetpoint")
    return lasted(unchanged) > 2.0 * run.limits.travel_s + WINDOW_S


def little_valve_travel(run: Operation) -> Outcomes:
    """Check that neither a valve nor the air hunts."""
    counted, minutes = _no_excuse_for_wear(run), WINDOW_S // 60
    percents = {valve: run[f"{valve}.Command"] for valve in VALVES}
    percents["the air"] = 100.0 * run["Compressor.FlowSetpoint"] / run.design.max_air_kg_s
    answering = lately(run.prompted(), run.limits.strokes_s)  # a few wide moves are a fair answer
    operators = {"the air": lately(run.written("Compressor.FlowSetpoint"), ANSWER_S)}  # a move, or its undoing
    for (name, percent), (band, most, window_s) in product(percents.items(), _REVERSALS):
        excused = (answering & (window_s > WINDOW_S)) | operators.get(name, False)
        yield from at_most(
            total(_reversals(percent, band) & counted & ~excused, window_s),
            most,
            counted,
            (f"reversals of {name} by over {band:g} % in {window_s // 60} min", "reversals"),
            f"{name} was reversed by over {band:g} % more than {most} times in {window_s // 60} min",
        )
    for valve in VALVES:
        position = run[f"Truth.{valve}.Position"]
        travel = total(np.abs(position - before(position)), WINDOW_S)
        yield from at_most(
            travel,
            _STEADY_TRAVEL_PERCENT,
            _settled(run),
            (f"travel of {valve} in {minutes} min of production", "%"),
            f"in steady production {valve} travelled more than half a stroke in {minutes} min",
        )


def little_energy(run: Operation) -> Outcomes:
    """Check that production takes no more power than its design point, unless the operator has set the air."""
    energy_kwh, running_kw = run["Truth.Compressor.Energy"], run.limits.running_kw
    power_kw = (energy_kwh - before(energy_kwh, WINDOW_S)) * _HOUR_S / WINDOW_S
    operators = lately(latch(run.written("Compressor.FlowSetpoint"), ~run.blowing), WINDOW_S)
    yield from at_most(
        power_kw,
        _ENERGY_SHARE * running_kw,
        _settled(run) & ~operators,
        ("the compressor's power in production", "kW"),
        lambda row: (
            f"production took {power_kw[row]:,.0f} kW over {WINDOW_S // 60} min; "
            f"the design point takes {running_kw:,.0f} kW"
        ),
        whole=(_ENERGY_SHARE - 1.0) * running_kw,
    )


def _delivers(run: Operation, share: float, scope: Series) -> Outcomes:
    lifted_t, asked_kg_s = run["Truth.Solids.Lifted"], run.asked_feed_kg_s
    mean_kg_s = (lifted_t - before(lifted_t, WINDOW_S)) * 1e3 / WINDOW_S
    yield from at_least(
        mean_kg_s,
        share * asked_kg_s,
        scope,
        (f"nodules delivered over {WINDOW_S // 60} min", "kg/s"),
        lambda row: (
            f"with no fault and no order to stop, {mean_kg_s[row]:.0f} kg/s were delivered over {WINDOW_S // 60} min; "
            f"{asked_kg_s[row]:.0f} kg/s were asked for"
        ),
        whole=(1.0 - share) * np.min(asked_kg_s, where=scope, initial=run.design.feed_kg_s),
    )


def production_holds(run: Operation) -> Outcomes:
    """Check that undisturbed production keeps up with half the feed asked for.

    What was asked a passage of the riser ago is what can arrive now, so the least of that time counts.
    """
    unraised = run.in_production & (run.asked_feed_kg_s <= before(run.asked_feed_kg_s))
    yield from _delivers(run, 0.5, lasted(unraised) > round(2.0 * run.limits.travel_s) + WINDOW_S)


def full_rate(run: Operation) -> Outcomes:
    """Check that settled production delivers what was asked for."""
    yield from _delivers(run, _RATE_SHARE, _settled(run))
