"""What `airlift check` prints."""

import json
from collections.abc import Sequence
from typing import Any

from airlift.cli.terminal import print_table
from airlift_engine.session.events import clock
from studies.check import wording
from studies.check.document import Report
from studies.check.outcome import CheckResult

_MARKS = {"passed": "ok", "failed": "FAIL", "untested": "."}
_MAX_LISTED = 20  # failed cases, and untested ones; the page has them all


def print_list(outcome: CheckResult, as_json: bool) -> None:
    """Print the requirements and the cases of a check that has not run."""
    titles, cases = outcome.titles(), {case.name: case.title for case in outcome.cases}
    classes, waived = outcome.specification.categories(), list(outcome.specification.waived)
    if as_json:
        print(json.dumps({"requirements": titles, "cases": cases, "classes": classes, "waived": waived}, indent=1))
        return
    marks = dict.fromkeys(waived, " (waived)")
    print_table([(name, classes.get(name, ""), title + marks.get(name, "")) for name, title in titles.items()])
    print()
    print_table([(name, title + marks.get(name, "")) for name, title in cases.items()])


def print_report(report: Report) -> None:
    """Print the verdicts, with what matters most at the end."""
    ran = [case for case in report["cases"] if case["status"] != "not run"]
    if wording.is_short(report):
        _print_grid(report, ran)
    print_table([("", "Verdict", "Class", "Least margin (share)", "Requirement"), *map(_row, report["requirements"])])
    if figures := wording.figure_rows(report):
        print()
        print_table([("Case", "Figure", "This controller", "Built-in"), *figures], right_aligned=(2, 3))
    _paragraph([f"Covered {wording.covered(report, name)}" for name in report["coverage"] or ()])
    if baseline := report["baseline"]:
        _paragraph([f"Compared with {wording.baseline_heading(baseline)}", *baseline["notes"]])
        print_table(wording.change_rows(baseline) or [("Nothing has become better or worse.",)])
    _paragraph([wording.near_miss(one) for one in report["requirements"] if one["near_miss"]])
    untested = [case for case in wording.with_status(ran, "untested") if not _is_gap(report, case)]
    _paragraph(_first([f"{case['name']} is untested: {'; '.join(case['untested'])}" for case in untested]))
    _paragraph(_first(wording.untested_rules(report)))
    if not wording.is_short(report):
        _paragraph(_first([_failed_case(report, case) for case in wording.with_status(ran, "failed")]))
    _paragraph(wording.violation_lines(report))
    _paragraph([f"Waived: {one['id']} {one['title']}; {wording.waiver(report, one)}" for one in report["waivers"]])
    _paragraph([f"Not passed: {gap['message']}" for gap in report["gaps"]])
    if left := len(report["cases"]) - len(ran):
        _paragraph([f"{left} of the cases were not run: {report['cut_short']}"])
    _paragraph([wording.headline(report)])


def _paragraph(lines: Sequence[str]) -> None:
    if lines:
        print("", *lines, sep="\n")


def _first(lines: list[str]) -> list[str]:
    rest = len(lines) - _MAX_LISTED
    return lines[:_MAX_LISTED] + ([f"and {rest} more, which the report lists"] if rest > 0 else [])


def _is_gap(report: Report, case: dict[str, Any]) -> bool:
    return any(gap["case"] == case["name"] for gap in report["gaps"])


def _print_grid(report: Report, cases: list[dict[str, Any]]) -> None:
    def mark(case: dict[str, Any], one: dict[str, Any]) -> str:
        status = case["verdicts"][one["id"]]
        return "waived" if status == "failed" and one["waived"] else _MARKS[status]

    for shown in wording.grid_columns(report):
        rows = [["Case", "Status", *(one["id"] for one in shown)]]
        rows += [[case["name"], case["status"], *(mark(case, one) for one in shown)] for case in cases]
        print_table([[row[0], *row[2:]] for row in rows] if report["provenance"]["suite"] == 1 else rows)
    print("(a dot: the case did not call on the requirement)\n")


def _row(requirement: dict[str, Any]) -> tuple[str, ...]:
    status, margin = requirement["status"], wording.telling_margin(requirement)
    if status == "failed":
        status = "waived" if requirement["waived"] else "FAILED"
    least = wording.with_share(margin) if margin else ""
    near = " !" if requirement["near_miss"] else ""
    return requirement["id"], status, requirement["class"], least + near, requirement["title"]


def _failed_case(report: Report, case: dict[str, Any]) -> str:
    found = [one for one in report["violations"] if one["case"] == case["name"] and not one["waived"]]
    names = ", ".join(one["requirement"] for one in found)
    return f"{case['name']} failed {names}, from {clock(found[0]['time_s'] or 0.0)}"
