"""A check's results in words, the same for the terminal, the page, the JUnit file and pytest."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

from airlift_engine.requirements import CATEGORIES
from airlift_engine.session.events import clock
from studies.check.document import Report
from studies.check.figures import FIGURES

FEW_CASES = 12  # up to so many, everything is shown
FEW_VIOLATIONS = 3  # of each requirement are shown, of a longer check
FEW_NAMES = 4
FEW_CHANGES = 5
FEW_PLACES = 5
GRID_COLUMNS = 21  # fit a terminal, and a sheet of A4

_CHANGES = ("worse", "no longer tested", "better", "changed", "newly tested", "added")  # in the order of the reports


def in_full(suite: int, cases: int) -> bool:
    """Tell whether a check is small enough to show requirement against case, and every violation."""
    return suite == 1 or cases <= FEW_CASES


def is_short(report: Report) -> bool:
    """Tell `in_full` of a report."""
    return in_full(report["provenance"]["suite"], len(report["cases"]))


def count(number: int, thing: str) -> str:
    """Write `1 case` or `2 cases`."""
    return f"{number} {thing}{'' if number == 1 else 's'}"


def some(names: Sequence[str], most: int = FEW_NAMES) -> str:
    """List the first few names, and count the rest."""
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")


def headline(report: Report) -> str:
    """The verdict on the whole check, in a line."""
    statuses = Counter(case["status"] for case in report["cases"])
    failed = [one["id"] for one in report["requirements"] if one["status"] == "failed" and not one["waived"]]
    tally = f"{statuses['passed']} of {len(report['cases'])} cases passed"
    if statuses["untested"]:
        tally += f", {statuses['untested']} untested"
    if report["waivers"]:
        tally += f"; waived: {', '.join(one['id'] for one in report['waivers'])}"
    if report["passed"]:
        return f"Passed: {tally}"
    if failed:
        return f"FAILED {', '.join(failed)}: {tally}"
    if names := [gap["case"] or gap["requirement"] for gap in report["gaps"]]:
        return f"NOT PASSED, as {some(names) if all(names) else 'every case'} stayed untested: {tally}"
    return f"Not finished: {tally}"


def scope(report: Report) -> str:
    """Say which cases were asked for."""
    known, cases = report["provenance"], count(len(report["cases"]), "case")
    if own := [case for case in report["cases"] if case["users_own"]]:
        cases += f" ({len(own)} of your own)"
    if known["named_cases"]:
        return f"{cases}, chosen by name and judged by suite {known['suite']}"
    return f"{'the quick choice of' if known['quick'] else 'the whole of'} suite {known['suite']}, {cases}"


def by_class(report: Report) -> list[tuple[str, list[dict[str, Any]]]]:
    """Group the requirements by their class, safety first."""
    groups: dict[str, list[dict[str, Any]]] = {name: [] for name in CATEGORIES}
    for one in report["requirements"]:
        groups.setdefault(one["class"], []).append(one)
    return [(name, group) for name, group in groups.items() if group]


def grid_columns(report: Report) -> list[list[dict[str, Any]]]:
    """Split the requirements over grids of even width. After suite 1, those that no case called on are left out."""
    shown = [one for one in report["requirements"] if report["provenance"]["suite"] == 1 or one["status"] != "untested"]
    grids = math.ceil(len(shown) / GRID_COLUMNS)
    return [shown[len(shown) * part // grids : len(shown) * (part + 1) // grids] for part in range(grids)]


def amount(margin: dict[str, Any]) -> str:
    """Write a margin with its unit."""
    value = margin["value"]
    return f"{value:.{'0f' if 100 <= abs(value) < 1e9 else '3g'}} {margin['unit']}".rstrip()


def percent(share: float) -> str:
    """Write a share in whole per cent."""
    return f"{100 * share:.0f} %"


def with_share(margin: dict[str, Any]) -> str:
    """Write a margin with its unit, and its share of the room."""
    return f"{amount(margin)} ({percent(margin['share'])})"


def telling_margin(requirement: dict[str, Any]) -> dict[str, Any] | None:
    """The least margin, unless the requirement failed in a part that has none: room elsewhere would mislead."""
    margin = requirement["least_margin"]
    return None if margin and requirement["status"] == "failed" and margin["share"] > 0 else margin


def near_miss(requirement: dict[str, Any]) -> str:
    """Say how, and where, a requirement nearly failed."""
    margin = requirement["least_margin"]
    return (
        f"{requirement['id']} nearly failed in {margin['case']} at {clock(margin['time_s'])}: "
        f"{amount(margin)} left, {percent(margin['share'])} of its room ({margin['what']})"
    )


def waiver(report: Report, one: dict[str, Any]) -> str:
    """Say what a waiver has covered."""
    if violated := [each["case"] for each in report["violations"] if each["requirement"] == one["id"]]:
        return f"violated in {some(violated)}"
    return "it stayed untested" if one["needed"] else "the waiver was not needed"


def untested_rules(report: Report) -> list[str]:
    """Name each untested rule of the user's that is not among the gaps, with its place and the reason."""
    return [
        f"{one['id']} ({one['place']}) is untested: {one['why_untested'] or 'no case triggered it'}"
        for one in with_status(report["requirements"], "untested")
        if one["place"] and not any(gap["requirement"] == one["id"] for gap in report["gaps"])
    ]


def violation(one: dict[str, Any]) -> str:
    """Write a violation in a line."""
    waived = " (waived)" if one["waived"] else ""
    return f"{one['requirement']} in {one['case']} at {clock(one['time_s'] or 0.0)}{waived}: {one['message']}"


def violations_by_requirement(report: Report) -> list[tuple[dict[str, Any], list[dict[str, Any]], list[str]]]:
    """List each violated requirement, waived ones last, with the violations to show and the cases of the others."""
    most, groups = len(report["cases"]) if is_short(report) else FEW_VIOLATIONS, []
    for requirement in sorted(report["requirements"], key=lambda one: one["waived"]):
        if found := [one for one in report["violations"] if one["requirement"] == requirement["id"]]:
            groups.append((requirement, found[:most], [one["case"] for one in found[most:]]))
    return groups


def violation_lines(report: Report) -> list[str]:
    """Write the violations, of a long check only the first few of each requirement."""
    if is_short(report):
        return [violation(one) for one in report["violations"]]
    lines: list[str] = []
    for requirement, shown, others in violations_by_requirement(report):
        lines += map(violation, shown)
        if others:
            lines.append(f"{requirement['id']} also in {some(others)}")
    return lines


def figure_rows(report: Report) -> list[tuple[str, str, str, str]]:
    """Return rows of case, figure, this controller's value and the built-in one's."""
    return [
        (case["name"], title, _figure(key, case["figures"][key]), _figure(key, case["builtin_figures"][key]))
        for case in report["cases"]
        if case.get("figures") and case["builtin_figures"]
        for key, title in FIGURES.items()
        if case["figures"][key] or case["builtin_figures"][key]
    ]


def _figure(key: str, value: float | None) -> str:
    return "-" if value is None else clock(value) if key.endswith("_s") else f"{value:.1f}"


def covered(report: Report, name: str, most: int | None = None) -> str:
    """Say how much of one kind was reached. What a part of the suite misses of the built-in controller says little."""
    one, known = report["coverage"][name], report["provenance"]
    text = f"{one['covered']} of {one['total']} {name}"
    if not one["missed"] or ("places" not in one and (known["named_cases"] or known["quick"])):
        return text
    missed = _stretches(one["places"]) if name == "lines" else one["missed"]
    return f"{text}; missed: {some(missed, most or (FEW_PLACES if 'places' in one else len(missed)))}"


def _stretches(places: list[dict[str, Any]]) -> list[str]:
    """Write lines that follow each other as `main.st:12-15`."""
    spans: list[list[Any]] = []
    for one in places:
        if spans and spans[-1][0] == one["file"] and spans[-1][2] + 1 == one["line"]:
            spans[-1][2] += 1
        else:
            spans.append([one["file"], one["line"], one["line"]])
    return [f"{file}:{first}" + (f"-{last}" if last > first else "") for file, first, last in spans]


def variable(value: object) -> str:
    """Write a variable's value as a PLC's tools show it."""
    if isinstance(value, bool):
        return str(value).upper()
    return f"{value:.6g}" if isinstance(value, float) else str(value)


def baseline_heading(baseline: dict[str, Any]) -> str:
    """Say what was compared with, and how."""
    date = f", {baseline['date_utc']}" if baseline["date_utc"] else ""
    return (
        f"{baseline['file']} ({baseline['controller']}{date}, {'passed' if baseline['passed'] else 'not passed'}), "
        f"in {count(baseline['cases_compared'], 'case')}. A margin is listed if it has moved by "
        f"{percent(baseline['margin_threshold'])} of its room, a key figure by {percent(baseline['figure_threshold'])}."
    )


def change_rows(baseline: dict[str, Any]) -> list[tuple[str, str, str]]:
    """Return rows of the change, what has changed, and how: one for all the cases in which the same happened.

    Every violation that has come or gone is there, and the weightiest few of the other changes of each kind.
    """
    groups = defaultdict(list)
    for one in sorted(baseline["changes"], key=_weight):
        subject = f"{one['kind']}s" if one["kind"] in ("case", "requirement") else one["requirement"] or one["figure"]
        verdicts = (one["before"], one["now"]) if one["kind"] == "verdict" else ()
        groups[one["change"], one["kind"], subject, verdicts].append(one)
    rows = []
    for wanted in _CHANGES:
        seen: Counter[str] = Counter()
        left_out = []
        for (change, kind, subject, verdicts), group in groups.items():
            if change == wanted:
                seen[kind] += "failed" not in verdicts
                if seen[kind] > FEW_CHANGES:
                    left_out.append(subject)
                else:
                    rows.append((change, FIGURES.get(subject, subject), _described(kind, group)))
        if left_out:
            rows.append((wanted, "others", f"{some(left_out, 2 * FEW_NAMES)}; check.json has them"))
    return rows


def _weight(change: dict[str, Any]) -> tuple[int, float]:
    """Sorts violations first, margins by how near they come to failing, and key figures by how far they moved."""
    kind, before, now = change["kind"], change["before"], change["now"]
    if kind == "margin":
        return 2, min(before["share"], now["share"])
    if kind == "figure":
        return 3, -abs(now / before - 1.0)
    return kind != "verdict", "failed" not in (before, now)


def _described(kind: str, group: list[dict[str, Any]]) -> str:
    if kind in ("case", "requirement"):
        failed = [one[kind] for one in group if "failed" in (one["before"], one["now"])]
        return some([one[kind] for one in group]) + (f"; of these, {some(failed)} failed" if failed else "")
    one = group[0]
    if kind == "verdict":
        return f"{one['before']}, now {one['now']}, in {some([each['case'] for each in group])}"
    if kind == "margin":
        text = f"margin {with_share(one['before'])}, now {with_share(one['now'])}"
    else:
        text = f"{_figure(one['figure'], one['before'])}, now {_figure(one['figure'], one['now'])}"
    return f"{text}, in {one['case']}" + (f"; also in {count(len(group) - 1, 'other case')}" if group[1:] else "")


def with_status(cases: Iterable[dict[str, Any]], status: str) -> list[dict[str, Any]]:
    """Pick the cases, or the requirements, that have a status."""
    return [one for one in cases if one["status"] == status]
