"""check.json: a check's results as plain data, from which the terminal's text, the page and the JUnit file are made."""

import math
from dataclasses import asdict
from typing import Any

from airlift_engine.formats import Format
from airlift_engine.margin import Margin
from airlift_engine.requirements.catalogue import Verdict
from studies.check.coverage import program_coverage
from studies.check.machine import coverage
from studies.check.outcome import CheckResult
from studies.check.provenance import data_sha256, provenance
from studies.check.suite import CheckCase

Report = dict[str, Any]

NEAR_SHARE = 0.1  # a requirement that was met with less of its room left has nearly failed

_WORST_FIRST = ("failed", "passed", "untested")


def _add_provenance_and_margins(report: Report) -> None:
    """Version 1 knew one suite, and no waivers. It did not say what it had judged."""
    report |= {"version": 2, "provenance": None, "waivers": [], "gaps": [], "baseline": None}
    for requirement in report["requirements"]:
        requirement |= dict.fromkeys(("class", "place", "why_untested", "least_margin"))
        requirement |= {"waived": False, "near_miss": False}
    for violation in report["violations"]:
        violation |= {"margin": None, "waived": False}
    for case in report["cases"]:
        case |= {"users_own": False, "sha256": None, "untested": [], "margins": {}}


def _add_cycle_and_variables(report: Report) -> None:
    """Version 2 knew no IEC 61131-3 programs."""
    report["version"] = 3
    if report["provenance"]:
        report["provenance"]["cycle_ms"] = None
    for violation in report["violations"]:
        violation["variables"] = None


CHECK_REPORT = Format("check report", (_add_provenance_and_margins, _add_cycle_and_variables))


def document(outcome: CheckResult, plots: dict[tuple[str, str], str] | None = None) -> Report:
    """Return what `airlift check --json` prints. `plots` gives the file of each (case, requirement)."""
    cases = [_case(outcome, case) for case in outcome.cases]
    requirements = _requirements(outcome, cases)
    return {
        "version": CHECK_REPORT.version,
        "controller": str(outcome.controller),
        "passed": outcome.passed,
        "cut_short": outcome.cut_short or None,
        "provenance": provenance(outcome.scope, outcome.specification, outcome.cases, outcome.source),
        "gaps": [asdict(gap) for gap in outcome.gaps()],
        "waivers": [_waiver(outcome, name, requirements) for name in outcome.specification.waived],
        "baseline": None,
        "requirements": requirements,
        "violations": [_violation(outcome, name, one, plots or {}) for name, one in outcome.violations()],
        "cases": cases,
        "coverage": _coverage(outcome),
    }


def _coverage(outcome: CheckResult) -> dict[str, Any] | None:
    results = outcome.results.values()
    if outcome.source.program:
        return program_coverage(outcome.source.program, {point for result in results for point in result.reached})
    return coverage(one for result in results for one in result.transitions) if outcome.with_coverage else None


def _margin(margin: Margin | None) -> dict[str, Any] | None:
    """JSON has no infinity, and a margin without a size says nothing."""
    if margin is None or not all(map(math.isfinite, (margin.value, margin.share, margin.time_s))):
        return None
    return asdict(margin) | {key: float(getattr(margin, key)) for key in ("value", "time_s", "share")}


def _violation(outcome: CheckResult, case: str, verdict: Verdict, plots: dict[tuple[str, str], str]) -> dict[str, Any]:
    return {
        "case": case,
        **asdict(verdict),
        "margin": _margin(verdict.margin),
        "waived": outcome.waives(verdict.requirement),
        "plot": plots.get((case, verdict.requirement)),
        "variables": None,
    }


def _case(outcome: CheckResult, case: CheckCase) -> dict[str, Any]:
    result, builtin = outcome.results.get(case.name), outcome.builtin_results.get(case.name)
    verdicts = result.verdicts if result else []
    entry = {
        "name": case.name,
        "title": case.title,
        "status": outcome.status(case),
        "users_own": case.users_own,
        "sha256": data_sha256(case.data),
        "untested": result.untested if result else [],
        "verdicts": dict.fromkeys(outcome.titles(), "untested") | {one.requirement: one.status for one in verdicts},
        "margins": {one.requirement: margin for one in verdicts if (margin := _margin(one.margin))},
    }
    if result is None:
        return entry
    return entry | {
        "simulated_s": result.simulated_s,
        "digest": result.digest,
        "states": [{"time_s": time_s, "state": state} for time_s, state in result.states],
        "figures": result.figures or None,
        "builtin_figures": builtin.figures if builtin and case.has_figures else None,
    }


def _requirements(outcome: CheckResult, cases: list[dict[str, Any]]) -> list[dict[str, Any]]:
    classes, places = outcome.specification.categories(), outcome.specification.places()
    requirements = []
    for name, title in outcome.titles().items():
        statuses = [case["verdicts"][name] for case in cases]
        status = min(statuses, key=_WORST_FIRST.index)
        margins = (case["margins"][name] | {"case": case["name"]} for case in cases if name in case["margins"])
        least = min(margins, key=lambda margin: margin["share"], default=None)
        why = outcome.why_untested(name) if status == "untested" and name in places else ""
        requirements.append(
            {
                "id": name,
                "title": title,
                "class": classes.get(name, "operation"),
                "place": places.get(name),
                "status": status,
                "why_untested": why or None,
                "waived": outcome.waives(name),
                "passed_in": statuses.count("passed"),
                "failed_in": statuses.count("failed"),
                "least_margin": least,
                "near_miss": status == "passed" and least is not None and least["share"] < NEAR_SHARE,
            }
        )
    return requirements


def _waiver(outcome: CheckResult, name: str, requirements: list[dict[str, Any]]) -> dict[str, Any]:
    """A waiver was needed if it covers a violation, or something of the user's that stayed untested."""
    for one in requirements:
        if one["id"] == name:
            needed = one["status"] == "failed" or (one["status"] == "untested" and one["place"] is not None)
            return {"id": name, "title": one["title"], "needed": needed}
    case = next(case for case in outcome.cases if case.name == name)
    return {"id": name, "title": case.title, "needed": outcome.status(case) == "untested"}
