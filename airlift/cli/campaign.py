"""`airlift campaign`: a search for what breaks a controller."""

import json
import sys
from contextlib import redirect_stdout
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from airlift.cli import external
from airlift.cli.batch import SchedulerOption, WorkersOption, compile_once, portable
from airlift.cli.options import INTERRUPTED, MAX_SEED, ControllerOption, JsonOption, PlantOption
from airlift.cli.progress import task_progress
from airlift.cli.specification import MatrixOption, RulesOption, WaiveOption, read_specification
from airlift_engine.errors import InputError
from airlift_engine.requirements import LATEST_SUITE

MAX_RUNS = 1_000_000

_HEADINGS = {
    "logic": "Failures of logic",
    "deceived": "Breaches that take a lying sensor",
    "unsurvivable": "Faults that no response tried could survive",
    "operator": "Harm that takes the operator's override",
}


class Search(StrEnum):
    """How the runs are chosen."""

    STEERED = "steered"
    RANDOM = "random"


@external.with_controller_options
def campaign(
    runs: Annotated[int, typer.Option(min=1, max=MAX_RUNS, metavar="N", help="How many runs.")] = 100,
    seed: Annotated[int, typer.Option(min=0, max=MAX_SEED, metavar="N", help="The same seed, the same runs.")] = 0,
    controller: ControllerOption = "builtin",
    plant: PlantOption = None,
    search: Annotated[
        Search | None,
        typer.Option(help="Steered by margins and by what is new, which is the default; or left to chance."),
    ] = None,
    suite: Annotated[
        int | None,
        typer.Option(min=1, max=LATEST_SUITE, metavar="N", help="1 gives the requirements and draws of release 0.1.0."),
    ] = None,
    waive: WaiveOption = None,
    rules: RulesOption = None,
    matrix: MatrixOption = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="For the results; by default under runs/. A campaign there is resumed."),
    ] = None,
    as_json: JsonOption = False,
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
    *,
    options: external.ControllerOptions,
) -> None:
    """Search with faults, commands and plants, and shrink each failure to a small scenario file."""
    from airlift_engine.logic.fingerprint import fingerprint
    from airlift_engine.requirements.catalogue import BREAKDOWN
    from airlift_engine.scenario.design import design_for
    from airlift_engine.scenario.scenario import scenario_from_dict
    from airlift_engine.storage import new_folder
    from studies.campaign.journal import Journal, begun_with, settings_of
    from studies.campaign.report import write_plots, write_results
    from studies.campaign.search import Campaign
    from studies.executors import Executor, open_executor

    outside = external.is_outside(controller)
    if outside and (scheduler or workers):
        raise InputError("an external controller serves one run at a time, so it takes no --workers or --scheduler")
    base = scenario_from_dict({}, plant)
    design_for(base.spec)
    begun = begun_with(out)  # a campaign goes on as it began, also one of a release that had no such options
    suite = suite or (begun[0] if begun else LATEST_SUITE)
    how = str(search or (begun[1] if begun else Search.RANDOM if suite == 1 else Search.STEERED))
    specification = read_specification(suite, waive, rules, matrix, plant, controller != "builtin")[0]
    if BREAKDOWN in specification.waived:
        raise InputError(f"--waive: {BREAKDOWN} cannot be waived, as a breakdown leaves the rest of its run unjudged")
    with (
        redirect_stdout(sys.stderr),
        external.attached(controller, options) as given,
        open_executor(0 if outside else workers, scheduler, sources := fingerprint(controller)) as executor,
    ):
        choice = given if outside else portable(controller)
        folder = out or new_folder(Path("runs"), "campaign")
        journal = Journal(folder, settings_of(seed, controller, base, specification, how, sources))
        made = Campaign(journal, runs, seed, base.plant, specification, steered=how == Search.STEERED)
        interrupted = False
        try:
            if scheduler is None:
                compile_once()
            made.run(choice, executor, task_progress)
            if not made.cut_short:
                write_plots(folder, made, choice, Executor() if outside else executor)
        except KeyboardInterrupt:
            interrupted, made.cut_short = True, "it was interrupted"
        finally:
            summary = write_results(folder, made, controller)
    if as_json:
        print(json.dumps(summary, indent=1))
    else:
        _print_summary(summary, folder)
    raise typer.Exit(INTERRUPTED if interrupted else 0 if summary["passed"] else 1)


def _print_summary(summary: dict[str, Any], folder: Path) -> None:
    from airlift_engine.session.events import clock

    for blame, heading in _HEADINGS.items():
        failures = [one for one in summary["failures"] if one["blame"] == blame]
        if failures:
            print(f"{heading}: {len(failures)}")
        for one in failures:
            count = len(one["runs"])
            print(f"  {one['requirement']} at {clock(one['time_s'])}: {one['message']}")
            print(f"    after {', '.join(one['steps']) or 'no step'}; {one['reason']}")
            print(f"    {folder / one['scenario']} ({count} {'run' if count == 1 else 'runs'})\n")
    for one in summary["waivers"]:
        print(f"Waived: {one['id']} {one['title']}; broken in {len(one['runs'])} of {summary['finished_runs']} runs")
    for one in summary["untested_rules"]:
        print(f"Never triggered, so not tested: {one['id']} ({one['place']})")
    if summary["cut_short"]:
        print(f"Cut short: {summary['cut_short']}. To go on, give the same command with --out {folder}")
    failed = any(one["blame"] == "logic" for one in summary["failures"])
    print(
        f"{'FAILED' if failed else 'Passed' if summary['passed'] else 'Not finished'}: "
        f"{summary['finished_runs']} of {summary['runs']} runs, {summary['clean_runs']} with no breach; "
        f"{summary['simulated_s'] / 3600:,.0f} h simulated\nResults: {folder}"
    )
