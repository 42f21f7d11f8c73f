"""Turns a recording into an editable scenario."""

from dataclasses import replace
from pathlib import Path

from airlift_engine.recording import snapshots
from airlift_engine.recording.course import course_of
from airlift_engine.recording.reader import Recording
from airlift_engine.scenario.scenario import scenario_text
from airlift_engine.scenario.steps import Step
from airlift_engine.storage import write_new
from airlift_tags import TAGS, Kind
from plant_model.plant import SCAN_S


def export_scenario(path: Path | str, file: Path) -> list[Path]:
    """Writes the recording's course as a scenario of timed steps, and returns the files written."""
    recording = Recording(path)
    course = course_of(recording)
    scenario = recording.scenario
    external = recording.controller == "external"
    steps, manual = [], False
    for scan, action, _ in course.inputs:
        kind = TAGS[action.target].kind if action.kind in ("write", "watchdog") else None
        manual = action.value == "Manual" if action.target == "Controller.Mode" else manual
        if action.kind == "clamp":
            continue
        if not external or not (kind is Kind.STATUS or (kind is Kind.OUTPUT and not manual)):
            steps.append(Step((action,), at_s=(scan - course.start_scan) * SCAN_S))
    scenario = replace(
        scenario,
        steps=tuple(steps),
        expect=() if course.snapshot else scenario.expect,
        initial=course.snapshot or scenario.initial,
        duration_s=(course.end_scan - course.start_scan) * SCAN_S,
        until=None,
        seed=recording.seed,
        exercise={},
    )
    data, written = scenario.to_dict(), [file]
    if file.exists():
        write_new(file, "")  # refuses, before a snapshot is left beside it
    if not isinstance(scenario.initial, str):
        written.append(file.with_suffix(".snapshot.json"))
        snapshots.save_snapshot(scenario.initial, written[1])
        data["initial"] = written[1].name
    note = "" if recording.controller == "builtin" else " Run it with the --controller that it was recorded with."
    write_new(file, f"# Exported from a recording.{note}\n{scenario_text(data)}")
    return written
