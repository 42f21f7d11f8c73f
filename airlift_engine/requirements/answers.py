"""Requirements on how the operator's orders are answered in Auto: Stop, and a new setpoint for the air."""

from itertools import pairwise

import numpy as np

from airlift_engine.requirements.limits import ANSWER_S, SHUT_PERCENT
from airlift_engine.requirements.operation import Operation
from airlift_engine.requirements.series import Outcomes, at_most, before, briefly, lasted, latch, never, rows_of, total
from airlift_engine.requirements.trace import Series

_AIR = "Compressor.FlowSetpoint"
_SAME = 0.002  # of the most air
_JUMP = 0.1  # of the air
_DIP_S = 200  # a stage that presets the air lasts longer
_WINDOW_S = 600


def stop_is_answered(run: Operation) -> Outcomes:
    """Check that Stop stops the collector without delay, and that a stop for UPPZ lets no sea into an empty riser."""
    limit_s = run.limits.starting_s
    yield from briefly(
        run["Collector.Run"],
        latch(run.stops, run.wanted | run.starts | run.manual | run.restarts),
        limit_s,
        "time from Stop until the collector stops",
        f"the collector still ran {limit_s:.0f} s after Stop",
    )
    for_uppz = run.setting("Controller.SimplifiedRestart", True) & ~run.wanted & ~run.disturbed & ~run.manual
    sealed = (run["Truth.Z2.Position"] < SHUT_PERCENT) & (run["Z2.Command"] < SHUT_PERCENT) & ~run.laden
    yield from never(
        run["Z2.Command"] > SHUT_PERCENT,
        latch(run.stops & before(sealed & ~run.at_rest), ~for_uppz) & for_uppz & (run.rested_s > run.limits.strokes_s),
        "a stop for UPPZ opened Z2, which was shut",
    )


def _same(run: Operation, one: Series | float, other: Series | float) -> Series:
    return np.abs(np.subtract(one, other)) < _SAME * run.design.max_air_kg_s


def _setpoint_is_not_stale(run: Operation) -> Outcomes:
    """Logic may put its own preset in place of the operator's air, but not an earlier one of the operator's."""
    air_kg_s, design = run[_AIR], run.design
    orders = [order for order in run.trace.orders if order.tag == _AIR]
    ends = [*(order.row for order in orders[2:]), len(air_kg_s)]
    is_preset = ~_same(run, air_kg_s, run.setting(_AIR, 0.0))
    for (earlier, order), end in zip(pairwise(orders), ends, strict=False):
        presets = air_kg_s[: earlier.row][is_preset[: earlier.row]]  # the operator may have copied one
        known = np.array([order.value, design.running_air_kg_s, design.max_air_kg_s, 0.0, *np.unique(presets)])
        if order.value >= design.running_air_kg_s and not _same(run, known, earlier.value).any():
            yield from briefly(
                _same(run, air_kg_s, earlier.value),
                run.during(order.row, end),
                ANSWER_S,
                "time that the air was at the operator's earlier setpoint",
                f"the air went back to {earlier.value:.1f} kg/s, though the operator had since set {order.value:.1f}",
            )


def _setpoint_is_taken_while_feeding(run: Operation) -> Outcomes:
    """One order may be undone by the preset of a stage that happens to begin then, but not two in a row."""
    asked_kg_s, written = run.setting(_AIR, 0.0), run.written(_AIR)
    feeding = (lasted(run["Doser.Run"]) > ANSWER_S) & ~run.disturbed
    ample = (asked_kg_s >= run.design.running_air_kg_s) & (asked_kg_s <= run.design.max_air_kg_s)
    due = before(written, ANSWER_S) & (total(written, ANSWER_S + 1) == 1) & feeding & ample
    undone = due & ~_same(run, run[_AIR], asked_kg_s)
    yield from never(
        undone & before(latch(undone, due | ~feeding)),
        due,
        "while the doser ran, the operator's setpoint for the air was undone twice in a row",
    )


def _air_does_not_pulse(run: Operation) -> Outcomes:
    """A dip in the operator's own air counts twice: no stage and no loop has a reason for it."""
    air_kg_s = run[_AIR]
    jumped = np.abs(air_kg_s - before(air_kg_s)) > _JUMP * np.maximum(air_kg_s, before(air_kg_s))
    quiet = ~run.disturbed & ~run.manual & (lasted(~run.prompted()) > 1)
    asked_kg_s, dips = run.setting(_AIR, 0.0), np.zeros(len(air_kg_s))
    for away, back in pairwise(rows_of(jumped)):
        dipped = air_kg_s[away] < air_kg_s[away - 1] and _same(run, air_kg_s[away - 1], air_kg_s[back])
        if dipped and back - away <= _DIP_S and quiet[away : back + 1].all():
            is_preset = _same(run, np.array([run.design.running_air_kg_s, run.design.max_air_kg_s]), air_kg_s[back])
            dips[back] = 1 + (_same(run, air_kg_s[back], asked_kg_s[back]) and not is_preset.any())
    text = f"the air dipped for under {_DIP_S} s and came back, with no order and no fault"
    yield from at_most(total(dips, _WINDOW_S), 1, quiet, (f"dips of the air in {_WINDOW_S // 60} min", "dips"), text)


def air_follows_the_last_order(run: Operation) -> Outcomes:
    """Check that the air is at the operator's last setpoint or at a steady preset."""
    for test in (_setpoint_is_not_stale, _setpoint_is_taken_while_feeding, _air_does_not_pulse):
        yield from test(run)
