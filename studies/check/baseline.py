"""Reads an earlier check.json, and says what has become better or worse since."""

import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, ValidationError

from airlift_engine.errors import InputError
from airlift_engine.formats import unpacking
from airlift_engine.scenario.yaml_reader import read_bytes
from studies.check.document import CHECK_REPORT, Report
from studies.check.figures import FIGURES

MAX_BYTES = 100_000_000
MARGIN_STEP = 0.05  # of the room that a limit gives; a margin that has moved less is not listed
FIGURE_STEP = 0.02  # of a key figure's earlier value

# A quicker start leaves the hopper less time to fill, so fewer tonnes are no loss.
_NEITHER_WAY = ("lifted_t",)
_OF_VERDICTS = {
    ("passed", "failed"): "worse",
    ("untested", "failed"): "worse",
    ("failed", "passed"): "better",
    ("untested", "passed"): "newly tested",
    ("passed", "untested"): "no longer tested",
    ("failed", "untested"): "no longer tested",
}


class _Strict(BaseModel):
    model_config = ConfigDict(strict=True, allow_inf_nan=False, frozen=True)


class _Margin(_Strict):
    value: float
    unit: str
    share: float


class _Case(_Strict):
    name: str
    status: Literal["passed", "failed", "untested", "not run"]
    sha256: str | None
    verdicts: dict[str, Literal["passed", "failed", "untested"]]
    margins: dict[str, _Margin]
    figures: dict[str, float | None] | None = None


class _Requirement(_Strict):
    id: str
    status: Literal["passed", "failed", "untested"]


class _Provenance(_Strict):
    date_utc: str
    program_version: str
    plant_sha256: str
    controller_sha256: str | None
    controller_modules: list[dict[str, str]]
    cycle_ms: float | None
    suite: int
    waived: list[str]
    requirement_files: list[dict[str, str]]


class Baseline(_Strict):
    """What a comparison needs of a report."""

    file: str = ""
    controller: str
    passed: bool
    provenance: _Provenance | None
    requirements: list[_Requirement]
    cases: list[_Case]


def read_baseline(path: Path) -> Baseline:
    """Read the check.json of this or an earlier release, or the one in a folder. Anything else raises InputError."""
    path = path / "check.json" if path.is_dir() else path
    foreign = f"{path} is not an airlift check report; --baseline takes the check.json of an earlier check"
    try:
        data = json.loads(read_bytes(path, MAX_BYTES))
    except json.JSONDecodeError as error:
        if error.doc.lstrip().startswith("{"):
            raise InputError(f"{path} is not valid JSON: line {error.lineno}: {error.msg}") from None
        raise InputError(foreign) from None
    except InputError:
        raise
    except (ValueError, RecursionError):
        raise InputError(foreign) from None
    if not isinstance(data, dict) or not {"version", "requirements", "cases"} <= data.keys():
        raise InputError(foreign)
    with unpacking(str(path)):
        CHECK_REPORT.upgrade(data, CHECK_REPORT.checked(data["version"], str(path)))
    try:
        return Baseline.model_validate(data | {"file": str(path)})
    except ValidationError as error:
        first = error.errors()[0]
        raise InputError(f"{path} is damaged: {'.'.join(map(str, first['loc'])):.200}: {first['msg']}") from None


def compare(baseline: Baseline, report: Report) -> dict[str, Any]:
    """Return the `baseline` of check.json."""
    now, known = Baseline.model_validate(report), baseline.provenance
    before, after = ({case.name: case for case in one.cases if case.status != "not run"} for one in (baseline, now))
    pairs = [(before[name], case) for name, case in after.items() if name in before]
    changes = [
        *(change for pair in pairs for change in (*_of_requirements(*pair), *_of_figures(*pair))),
        *_of_extent("requirement", *({r.id: r.status for r in one.requirements} for one in (baseline, now))),
        *_of_extent("case", *({case.name: case.status for case in one.values()} for one in (before, after))),
    ]
    return {
        "file": baseline.file,
        "controller": baseline.controller,
        "passed": baseline.passed,
        "date_utc": known and known.date_utc,
        "controller_sha256": known and known.controller_sha256,
        "cases_compared": len(pairs),
        "margin_threshold": MARGIN_STEP,
        "figure_threshold": FIGURE_STEP,
        "notes": list(_notes(baseline, now, pairs)),
        "changes": changes,
    }


def _change(kind: str, change: str, before: Any, now: Any, **where: str) -> dict[str, Any]:
    places = dict.fromkeys(("requirement", "case", "figure")) | where
    return {"kind": kind, "change": change, **places, "before": before, "now": now}


def _of_requirements(before: _Case, now: _Case) -> Iterator[dict[str, Any]]:
    for name, verdict in now.verdicts.items():
        earlier, old, new = before.verdicts.get(name), before.margins.get(name), now.margins.get(name)
        if earlier and earlier != verdict:
            yield _change("verdict", _OF_VERDICTS[earlier, verdict], earlier, verdict, requirement=name, case=now.name)
        elif old and new and abs(new.share - old.share) >= MARGIN_STEP:
            way = "better" if new.share > old.share else "worse"
            yield _change("margin", way, old.model_dump(), new.model_dump(), requirement=name, case=now.name)


def _of_figures(before: _Case, now: _Case) -> Iterator[dict[str, Any]]:
    for key in FIGURES:
        old, new = (before.figures or {}).get(key), (now.figures or {}).get(key)
        if old and new and abs(new - old) >= FIGURE_STEP * abs(old):
            way = "changed" if key in _NEITHER_WAY else "better" if new < old else "worse"
            yield _change("figure", way, old, new, figure=key, case=now.name)


def _of_extent(kind: str, before: Mapping[str, str], now: Mapping[str, str]) -> Iterator[dict[str, Any]]:
    """The cases, or the requirements, that only one of the two checks put to the test."""
    for name in {**now, **before}:
        old, new = before.get(name), now.get(name)
        if old is None:
            yield _change(kind, "added", old, new, **{kind: name})
        elif new is None or new == "untested" != old:
            yield _change(kind, "no longer tested", old, new, **{kind: name})
        elif old == "untested" != new:
            yield _change(kind, "newly tested", old, new, **{kind: name})


def _notes(baseline: Baseline, now: Baseline, pairs: list[tuple[_Case, _Case]]) -> Iterator[str]:
    """What else is different, so that a change may not be the controller's doing."""
    old, new = baseline.provenance, now.provenance
    assert new
    if not pairs:
        yield "The two checks have no case in common."
    suite = old.suite if old else 1
    if suite != new.suite:
        yield f"The baseline was made with another suite: {suite}, and this check with {new.suite}."
    if old is None:
        yield "The baseline is of release 0.1.0. It has no margins, and does not say which plant it judged."
        return
    if old.plant_sha256 != new.plant_sha256:
        yield "The baseline was made on another plant."
    elif edited := [case.name for earlier, case in pairs if earlier.sha256 != case.sha256]:
        yield f"The scenario has changed in {len(edited)} of the cases, such as {edited[0]}."
    if old.program_version != new.program_version:
        yield f"The baseline was made by another release: {old.program_version}."
    if [one.get("sha256") for one in old.requirement_files] != [one["sha256"] for one in new.requirement_files]:
        yield "The baseline was made with other rules, or another matrix."
    if set(old.waived) != set(new.waived):
        yield f"The baseline had other waivers: {', '.join(old.waived) or 'none'}."
    if old.cycle_ms and new.cycle_ms and old.cycle_ms != new.cycle_ms:
        yield f"The baseline's controller had another cycle: {old.cycle_ms:g} ms, and this one {new.cycle_ms:g} ms."
    same_source = (old.controller_sha256, old.controller_modules) == (new.controller_sha256, new.controller_modules)
    if new.controller_sha256 and same_source and baseline.controller == now.controller:
        yield "The controller's source is the same as the baseline's."
