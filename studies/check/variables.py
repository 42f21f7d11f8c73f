"""The variables of a user's IEC 61131-3 program round a violation. The case is run again, and gives the same course."""

from collections.abc import Sequence
from typing import Any

from airlift_engine.errors import ControllerFailure
from airlift_engine.logic.io_map import VISIBLE
from airlift_engine.session.session import Session
from airlift_tags import Kind
from plant_model.plant import SCAN_S
from studies.check.suite import CheckCase

OFFSETS_S = (-60, -10, -2, -1, 0, 5)  # an actuator's command shows in the scan after the cycle that gave it
MAX_VARIABLES = 400


def variables_around(job: tuple[CheckCase, Sequence[float]], controller: str) -> list[dict[str, Any]]:
    """Return a table for each moment of a case: `times_s`, and for each variable its `values` after those scans."""
    case, moments_s = job
    session = Session(case.scenario(), controller=controller)
    seen: dict[float, dict[str, Any]] = {}
    try:
        for time_s in sorted({moment_s + offset_s for moment_s in moments_s for offset_s in OFFSETS_S}):
            if time_s >= session.time_s:
                session.step(round((time_s - session.time_s) / SCAN_S) + 1)
                seen[time_s] = session.logic.variables()
    except ControllerFailure as failure:
        seen[failure.time_s] = session.logic.variables()  # as they were when it stopped
    finally:
        session.close()
    times = [[moment_s + offset_s for offset_s in OFFSETS_S if moment_s + offset_s in seen] for moment_s in moments_s]
    return [_table(times_s, [seen[time_s] for time_s in times_s]) for times_s in times]


def _table(times_s: list[float], columns: list[dict[str, Any]]) -> dict[str, Any]:
    courses = {name: [column.get(name) for column in columns] for name in (columns or [{}])[-1]}
    names = sorted(courses, key=lambda name: _interest(name, courses[name]))[:MAX_VARIABLES]
    return {"times_s": times_s, "rows": [{"name": name, "values": courses[name]} for name in names]}


def _interest(name: str, values: list[Any]) -> int:
    """Active steps come first, then what has switched, the outputs, what drifts as readings do, and last the rest."""
    different, tag = len(set(values)), VISIBLE.get(name.rpartition(".")[2].lower())
    if name.endswith(".X") and any(one is True for one in values):
        return 0
    if 1 < different < max(len(values) - 1, 3):
        return 1
    return 2 if tag and tag.kind is Kind.OUTPUT else 3 if different > 1 else 4
