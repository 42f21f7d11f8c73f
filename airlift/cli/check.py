"""`airlift check`: a controller against the acceptance suite."""

import json
import sys
from collections.abc import Sequence
from contextlib import redirect_stdout
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from airlift.cli import external
from airlift.cli.batch import WorkersOption, compile_once
from airlift.cli.options import INTERRUPTED, ControllerOption, JsonOption, OutOption, PlantOption, results_folder
from airlift.cli.progress import task_progress
from airlift.cli.specification import MatrixOption, RulesOption, SuiteOption, WaiveOption, read_specification
from airlift_engine.errors import InputError
from airlift_engine.requirements import LATEST_SUITE

if TYPE_CHECKING:
    from studies.check.outcome import CheckResult


@external.with_controller_options
def check(
    scenarios: Annotated[
        list[str] | None,
        typer.Argument(help="Cases of the suite, built-in scenarios or scenario files; by default the whole suite."),
    ] = None,
    controller: ControllerOption = "builtin",
    plant: PlantOption = None,
    quick: Annotated[bool, typer.Option("--quick", help="Run a short choice of the suite's cases.")] = False,
    suite: SuiteOption = LATEST_SUITE,
    waive: WaiveOption = None,
    rules: RulesOption = None,
    matrix: MatrixOption = None,
    baseline: Annotated[
        Path | None, typer.Option(metavar="FILE", help="An earlier check.json: say what has become better or worse.")
    ] = None,
    junit: Annotated[Path | None, typer.Option(metavar="FILE", help="Also write the verdicts as JUnit XML.")] = None,
    as_json: JsonOption = False,
    out: OutOption = None,
    workers: WorkersOption = None,
    only_list: Annotated[
        bool, typer.Option("--list", help="List the requirements and the cases; run nothing.")
    ] = False,
    *,
    options: external.ControllerOptions,
) -> None:
    """Judge a controller by numbered requirements, on the plant's truth and the actuators alone."""
    from airlift.cli.check_text import print_list, print_report
    from airlift_engine.logic.fingerprint import fingerprint
    from studies.check import junit as junit_file
    from studies.check.baseline import read_baseline
    from studies.check.report import refuse_earlier_results, write_results
    from studies.executors import Executor, open_executor

    earlier = read_baseline(baseline) if baseline else None
    compile_once()
    outcome = planned_check(
        controller,
        scenarios or (),
        plant,
        suite,
        waive or (),
        rules,
        matrix,
        quick,
        with_machine=controller == "builtin",
    )
    if only_list:
        print_list(outcome, as_json)
        return
    with external.controller_timeout(options.controller_timeout):
        outcome.source = fingerprint(controller)
    interrupted = False
    named = (lambda: [case.scenario() for case in outcome.cases]) if scenarios else None
    with results_folder(out, "check") as folder:
        refuse_earlier_results(folder)
        if junit:
            junit_file.prepare(junit)
        with redirect_stdout(sys.stderr), open_executor(workers, controller=outcome.source) as executor:
            try:
                with (
                    external.attached(controller, options, scenarios=named) as choice,
                    task_progress("Cases", len(outcome.cases)) as advance,
                ):
                    outcome.run(choice, executor if isinstance(choice, str) else Executor(), advance)
            except KeyboardInterrupt:
                interrupted, outcome.cut_short = True, "the check was interrupted"
            if outcome.cut_short:
                executor.close()  # its processes may be busy, or hung
            afterwards = Executor() if outcome.cut_short else executor
            outcome.run_builtin(afterwards)
            report = write_results(folder, outcome, afterwards, earlier)
    if junit:
        junit_file.write(junit, report)
    if as_json:
        print(json.dumps(report, indent=1))
    else:
        print_report(report)
    print(f"Report: {folder / 'report.html'}", file=sys.stderr if as_json else sys.stdout)
    raise typer.Exit(INTERRUPTED if interrupted else 0 if report["passed"] else 1)


def planned_check(
    controller: str,
    names: Sequence[str],
    plant: Path | None,
    suite: int,
    waive: Sequence[str],
    rules: list[Path] | None,
    matrix: list[Path] | None,
    quick: bool,
    with_machine: bool = False,
) -> "CheckResult":
    """Return the check that the options ask for, not yet run."""
    from airlift_engine.requirements.catalogue import BREAKDOWN
    from airlift_engine.scenario.plant_file import load_plant
    from studies.check.outcome import CheckResult
    from studies.check.provenance import Scope
    from studies.check.running import EXPECTATIONS
    from studies.check.suite import suite_cases

    cases = suite_cases(names, plant, with_machine=with_machine, suite=suite, quick=quick)
    # Besides the requirements, the user's scenarios and their expectations can be waived.
    own = {case.name.lower(): case.name for case in cases if case.users_own}
    if any("expect" in case.data for case in cases):
        own[EXPECTATIONS] = EXPECTATIONS
    waived = [name.strip() for given in waive for name in given.split(",")]
    of_requirements = [name for name in waived if name.lower() not in own]
    specification, of_matrix = read_specification(suite, of_requirements, rules, matrix, plant, controller != "builtin")
    waivers = dict.fromkeys([*specification.waived, *(own[name.lower()] for name in waived if name.lower() in own)])
    specification = replace(specification, waived=tuple(waivers))
    if BREAKDOWN in waivers:
        raise InputError(f"--waive: {BREAKDOWN} cannot be waived, as a breakdown leaves the rest of its case unjudged")
    if twice := sorted({case.name for case in cases} & {case.name for case in of_matrix}):
        raise InputError(f"the matrix and a scenario both give a case the name {twice[0]}; rename one of them")
    scope = Scope(tuple(names), quick and not names, plant, load_plant(plant))
    return CheckResult(controller, [*cases, *of_matrix], specification, scope, with_machine)
