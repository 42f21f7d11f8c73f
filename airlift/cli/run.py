"""`airlift run`: a scenario, headless and at full speed."""

import json
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from airlift.cli import external
from airlift.cli.options import (
    INTERRUPTED,
    ControllerOption,
    JsonOption,
    OutOption,
    PlantOption,
    SeedOption,
    announce_first_compilation,
    results_folder,
)
from airlift.cli.terminal import print_table, session_progress
from airlift_engine.errors import ControllerFailure, Interrupted

_MAX_LINES = 60


@external.with_controller_options
def run(
    scenario: Annotated[
        str, typer.Argument(help="A built-in scenario, a scenario or snapshot file, or cold, drained or running.")
    ],
    seed: SeedOption = None,
    out: OutOption = None,
    as_json: JsonOption = False,
    plant: PlantOption = None,
    controller: ControllerOption = "builtin",
    trend_interval: Annotated[int, typer.Option(min=1, metavar="S", help="Seconds between rows of trends.csv.")] = 10,
    *,
    options: external.ControllerOptions,
) -> None:
    """Run a scenario at full speed, check its expectations, and write a report and a recording."""
    from airlift_engine.logic.pulse import PULSE
    from airlift_engine.runner import run_scenario
    from airlift_engine.scenario.scenario import load_scenario

    announce_first_compilation()
    PULSE.note(finish=partial(_finish_after_crash, trend_interval=trend_interval, as_json=as_json))
    loaded = load_scenario(scenario, plant, own_states=controller != "builtin")
    ends_early = loaded.until or any(step.ends for step in loaded.steps)
    with (
        results_folder(out, loaded.name) as folder,
        session_progress(None if ends_early else loaded.duration_s) as show,
        redirect_stdout(sys.stderr if as_json else sys.stdout),  # a user's controller may print
        _interruption() as interrupted,
        external.attached(controller, options, interrupted, lambda: [loaded]) as choice,
    ):
        summary = run_scenario(
            loaded,
            seed=seed,
            controller=choice,
            out_dir=folder,
            trend_interval_s=trend_interval,
            on_progress=show,
            interrupted=interrupted,
        )
    _print_results(summary, folder, as_json)
    raise typer.Exit(0 if summary["passed"] else INTERRUPTED if interrupted() else 1)


def _finish_after_crash(folder: Path, failure: ControllerFailure, trend_interval: int, as_json: bool) -> None:
    """The supervisor calls this if the controller has taken the run's process down."""
    from airlift_engine.recording.salvage import salvage

    if not (folder / "summary.json").exists():
        print(f"The run ended at {failure.time_s:.10g} s; writing its results from the recording", file=sys.stderr)
        _print_results(summary := salvage(folder, failure, trend_interval), folder, as_json)
        if summary["failure"]:  # else it came after the last scan, and is yet to be told
            sys.exit(INTERRUPTED if isinstance(failure, Interrupted) else 1)


def _print_results(summary: dict[str, Any], folder: Path, as_json: bool) -> None:
    if as_json:
        print(json.dumps(summary, indent=1))
    else:
        _print_summary(summary)
    print(f"Report: {folder / 'report.html'}", file=sys.stderr if as_json else sys.stdout, flush=True)
    if summary["failure"]:
        print(f"airlift: {summary['failure']['message']}; the results so far are kept", file=sys.stderr)


@contextmanager
def _interruption() -> Iterator[Callable[[], bool]]:
    """The first Ctrl-C ends the run between two scans, with its results; a second one ends it at once."""
    caught: list[int] = []

    def note(number: int, _frame: object) -> None:
        caught.append(number)
        signal.signal(number, signal.SIG_DFL)

    earlier = {number: signal.signal(number, note) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield lambda: bool(caught)
    finally:
        for number, handler in earlier.items():
            signal.signal(number, handler)


def _print_summary(summary: dict[str, Any]) -> None:
    from airlift_engine.report.page import stage_rows
    from airlift_engine.session.events import clock

    stages = stage_rows(summary)
    print(f"{summary['title']}\n")
    rows = [(state, clock(from_s), clock(duration_s)) for state, from_s, duration_s in stages[:_MAX_LINES]]
    print_table([("Stage", "From", "Duration"), *rows], right_aligned=(1, 2))
    if len(stages) > _MAX_LINES:
        print(f"and {len(stages) - _MAX_LINES} more")
    print()
    for start in summary["starts"]:
        kind, delay = start["kind"].capitalize(), clock(start["hopper_delay_s"])
        print(f"{kind} start: {clock(start['duration_s'])}, with a hopper delay tP of {delay}")
    for alarm in summary["alarms"][:_MAX_LINES]:
        print(f"Alarm at {clock(alarm['time_s'])}: {alarm['alarm']}")
    for refusal in summary["refusals"][:_MAX_LINES]:
        print(f"Refused at {clock(refusal['time_s'])}: {refusal['text']}")
    if summary["final"]["Controller.TripCause"]:
        print(f"Trip cause: {summary['final']['Controller.TripCause']}")
    if summary["unfired_steps"]:
        print(f"Steps that never fired: {', '.join(map(str, summary['unfired_steps'][:_MAX_LINES]))}")
    for note in summary["unseen_states"]:
        print(f"A step or `until` waits in vain: {note}")
    for one, margin in zip(summary["expectations"], summary["margins"], strict=True):
        word = "untested" if not one["tested"] else "met" if one["passed"] else "FAILED"
        notes = [] if word == "met" else [one["detail"]]
        if margin:
            notes.append(f"margin {margin['value']:.4g} {margin['unit']}".rstrip() + f" at {clock(margin['time_s'])}")
        print(f"{word:<8} {one['expectation']}" + (f" ({'; '.join(notes)})" if notes else ""))
    speed = summary["simulated_s"] / summary["wall_s"]
    print(
        f"\n{'Passed' if summary['passed'] else 'FAILED'}: {summary['lifted_t']:.1f} t lifted in "
        f"{clock(summary['simulated_s'])}, simulated at {speed:,.0f} times real time"
    )
