"""`airlift replay`: reruns a recording, reports what it holds, or exports it as a scenario."""

import json
import sys
from collections.abc import Iterator
from contextlib import redirect_stdout
from pathlib import Path
from typing import Annotated, Any

import typer

from airlift.cli.external import CycleOption, IoMapOption, inspected
from airlift.cli.options import JsonOption, announce_first_compilation
from airlift.cli.terminal import session_progress
from airlift_engine.errors import InputError


def replay(
    recording: Annotated[Path, typer.Argument(metavar="DIR", help="A run's or session's folder, or its recording.")],
    as_json: JsonOption = False,
    controller: Annotated[
        str | None,
        typer.Option(metavar="WHICH", help="Rerun with builtin, or your class or program, in place of the recorded."),
    ] = None,
    export: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Do not rerun: write the recording as an editable scenario.")
    ] = None,
    report: Annotated[
        Path | None, typer.Option(metavar="OUT", help="Do not rerun: write the recorded trends, events and report.")
    ] = None,
    tolerant: Annotated[bool, typer.Option("--tolerant", help="Exit with 0 on an equivalent replay too.")] = False,
    cycle_ms: CycleOption = None,
    io_map: IoMapOption = None,
) -> None:
    """Rerun a recorded session from its inputs, and say whether it is identical, equivalent or different."""
    if controller is None and (cycle_ms is not None or io_map is not None):
        raise InputError("--cycle-ms and --io-map go with --controller; without it, the recorded outputs are played")
    if export is not None or report is not None:
        if controller is not None:
            raise InputError("--export and --report rerun nothing, so they take no --controller")
        written = [str(path) for path in _write(recording, export, report)]
        print(json.dumps({"written": written}) if as_json else f"Wrote {', '.join(written)}")
        return
    from airlift_engine.recording import replay as engine

    controller = controller and inspected(controller, cycle_ms, io_map)
    announce_first_compilation()
    with session_progress(None) as show, redirect_stdout(sys.stderr):
        result = engine.replay(recording, controller, show)
    print(json.dumps(result, indent=1) if as_json else "\n".join(_verdict(result)))
    if not result["complete"]:
        line = result["truncated_at_line"]
        why = f"is truncated in line {line}" if line else "has no end: its session still runs, was killed, or was cut"
        print(f"The recording {why}. It was replayed as far as it goes, to {result['time_s']:.10g} s.", file=sys.stderr)
    raise typer.Exit(0 if result["identical"] or (tolerant and result["verdict"] == "equivalent") else 1)


def _write(recording: Path, export: Path | None, report: Path | None) -> list[Path]:
    from airlift_engine.recording.export import export_scenario
    from airlift_engine.report.recorded import report_recording

    written = [] if export is None else export_scenario(recording, export)
    return written if report is None else written + report_recording(recording, report)


def _verdict(result: dict[str, Any]) -> Iterator[str]:
    span, first = f"over {result['simulated_s']:.10g} s", result["first_difference"]
    if result["identical"]:
        yield f"The replay is identical {span}; digest {result['digest']}"
        return
    if result["verdict"] == "different":
        yield f"The replay is different {span}. It differs first at {first['time_s']:.10g} s."
        yield from (f"  - {one['detail']}" for one in result["differences"])
    else:
        allowed, gap = result["tolerances"], result["largest_gap"]
        same = f"the same states and alarms within {allowed['time_s']:g} s, and " if result["events_compared"] else ""
        yield (
            f"The replay is equivalent {span}: {same}every recorded reading within "
            f"{100 * allowed['reading_relative']:g} % + {allowed['reading_absolute']:g} of its unit."
        )
        if gap:
            yield (
                f"Furthest off is {gap['tag']} at {gap['time_s']:.10g} s: "
                f"recorded {gap['recorded']!r}, replayed {gap['replayed']!r}."
            )
        yield "It is not the same bit for bit; --tolerant accepts that."
    if not result["events_compared"]:
        yield "This recording holds no states or alarms, so only its readings, once a minute, could be compared."
    changes = [f"{name} {one['recorded']}, now {one['now']}" for name, one in result["environment_changes"].items()]
    unchanged = "The release, its code, Python, the libraries and the system are as they were recorded."
    yield f"It was recorded with {'; '.join(changes)}." if changes else unchanged
    yield "To see what happened then, give --report OUT."
