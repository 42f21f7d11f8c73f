"""Finishes the results of a run whose process has died, from its recording."""

import tempfile
from pathlib import Path
from typing import Any

from airlift_engine.errors import ControllerFailure
from airlift_engine.logic.base import Logic
from airlift_engine.recording.reader import Recording
from airlift_engine.runner import Summary, run_scenario
from airlift_engine.storage import writing
from plant_model.plant import SCAN_S


class _AsRecorded(Logic):
    """Gives the outputs that a user's controller gave, and then fails as it did."""

    external = False

    def __init__(self, recording: Recording, failure: ControllerFailure) -> None:
        self.name, self._failure = recording.controller, failure
        self._entries = recording.entries()
        self._next = next(self._entries, None)

    def scan(self, time_s: float, values: dict[str, Any]) -> dict[str, Any] | None:
        scan, outputs = round(time_s / SCAN_S), None
        while self._next and self._next.scan <= scan:
            outputs = self._next.content if self._next.kind == "outputs" else outputs
            self._next = next(self._entries, None)
        if not self._next and not outputs and time_s >= self._failure.time_s:
            raise self._failure
        return outputs


def salvage(folder: Path, failure: ControllerFailure, trend_interval_s: float) -> Summary:
    """Simulate the plant again up to the failure, and put whole result files in place of the unfinished ones."""
    recording = Recording(folder)
    with writing(folder), tempfile.TemporaryDirectory(dir=folder) as scratch:
        summary = run_scenario(
            recording.scenario,
            seed=recording.seed,
            controller=_AsRecorded(recording, failure),
            out_dir=scratch,
            trend_interval_s=trend_interval_s,
        )
        for file in list(Path(scratch).iterdir()):
            file.replace(folder / file.name)
    return summary
