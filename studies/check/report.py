"""What `airlift check` writes to its folder."""

import json
import re
from collections import Counter, defaultdict
from functools import partial
from pathlib import Path

from airlift_engine.errors import StorageError
from airlift_engine.requirements.catalogue import Verdict
from airlift_engine.scenario.scenario import scenario_text
from airlift_engine.session.events import clock
from airlift_engine.storage import write_new, writing
from studies.check import wording
from studies.check.baseline import Baseline, compare
from studies.check.coverage import ListedLine, listings
from studies.check.document import NEAR_SHARE, Report, document
from studies.check.outcome import CASE_TIMEOUT_S, CheckResult
from studies.check.plots import draw
from studies.check.variables import variables_around
from studies.executors import Executor, Lost

MAX_PLOTS = 30  # of a long check; the first violation of each requirement is plotted in any case

_OWN = ("check.json", "report.html", "violations")


def refuse_earlier_results(folder: Path) -> None:
    """Create the folder. Raises StorageError if it already holds a check's results."""
    with writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
        for name in _OWN:
            if (folder / name).exists():
                raise StorageError(f"{folder} already holds {name}, which is kept; choose another folder")


def write_results(folder: Path, outcome: CheckResult, executor: Executor, baseline: Baseline | None = None) -> Report:
    """Write each case with a violation as a scenario, the plots, the page, and check.json, which is returned."""
    _write_scenarios(folder, outcome)
    report = document(outcome, _write_plots(folder, outcome, executor))
    program = outcome.source.program
    if program and not outcome.cut_short:
        _add_variables(report, outcome, executor)
    if baseline:
        report["baseline"] = compare(baseline, report)
    write_new(folder / "check.json", json.dumps(report, indent=1) + "\n")
    write_new(folder / "report.html", page(report, listings(program, report["coverage"]) if program else None))
    return report


def page(report: Report, sources: dict[str, list[ListedLine]] | None = None) -> str:
    """Return report.html. `sources` are the parts of a user's program that were never reached."""
    import jinja2

    loader = jinja2.FileSystemLoader(Path(__file__).parent)
    pages = jinja2.Environment(loader=loader, autoescape=True, trim_blocks=True, lstrip_blocks=True)
    pages.filters["clock"] = clock
    return pages.get_template("report.html").render(
        report, report=report, sources=sources, say=wording, near_share=NEAR_SHARE
    )


def _write_scenarios(folder: Path, outcome: CheckResult) -> None:
    """Each file is judged by the numbered requirements that are not waived, and by whatever it violated."""
    specification = outcome.specification
    in_force = [name for name in specification.titles() if name not in (*specification.places(), *specification.waived)]
    for case, result in outcome.finished():
        if result.findings:
            keys = specification.as_scenario_keys([*in_force, *(one.requirement for one in result.findings)])
            if "expect" in keys:
                keys["expect"] = [*case.data.get("expect", ()), *keys["expect"]]
            write_new(folder / "violations" / f"{_stem(case.name)}.yaml", scenario_text(case.data | keys))


def _worth_a_plot(outcome: CheckResult) -> list[tuple[str, Verdict]]:
    violations = outcome.violations()
    if wording.in_full(outcome.specification.suite, len(outcome.cases)):
        return violations
    seen: Counter[str] = Counter()
    rounds: list[list[tuple[str, Verdict]]] = [[] for _ in range(wording.FEW_VIOLATIONS)]
    for name, one in violations:
        if seen[one.requirement] < len(rounds):
            rounds[seen[one.requirement]].append((name, one))
        seen[one.requirement] += 1
    return [violation for each in rounds for violation in each][: max(MAX_PLOTS, len(seen))]


def _write_plots(folder: Path, outcome: CheckResult, executor: Executor) -> dict[tuple[str, str], str]:
    jobs = [
        (outcome.results[name].excerpts[one.requirement], name, one)
        for name, one in _worth_a_plot(outcome)
        if outcome.results[name].excerpts
    ]
    plots = {}
    for index, picture in executor.run(draw, jobs):
        if not isinstance(picture, Lost):
            _, name, verdict = jobs[index]
            file = plots[name, verdict.requirement] = f"violations/{_stem(name)}.{_stem(verdict.requirement)}.png"
            with writing(folder / file):
                (folder / file).write_bytes(picture)
    return plots


def _add_variables(report: Report, outcome: CheckResult, executor: Executor) -> None:
    """Each violation that has a plot also gets the program's variables."""
    by_case = defaultdict(list)
    for violation in report["violations"]:
        if violation["plot"]:
            by_case[violation["case"]].append(violation)
    cases = [case for case in outcome.cases if case.name in by_case]
    jobs = [(case, [one["time_s"] or 0.0 for one in by_case[case.name]]) for case in cases]
    for index, tables in executor.run(partial(variables_around, controller=outcome.controller), jobs, CASE_TIMEOUT_S):
        if not isinstance(tables, Lost):
            for violation, table in zip(by_case[cases[index].name], tables, strict=True):
                violation["variables"] = table


def _stem(name: str) -> str:
    return re.sub(r"[^\w-]", lambda match: f"_{ord(match[0]):x}", name)
