"""Reads a recording of this release or an earlier one, also one that was cut short."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from airlift_engine.errors import InputError
from airlift_engine.formats import unpacking
from airlift_engine.logic.controllers import ControllerChoice
from airlift_engine.recording import snapshots
from airlift_engine.recording.migrations import RECORDING
from airlift_engine.recording.packing import GEOMETRY, unpacked_profile, unpacked_sample
from airlift_engine.recording.recorder import FILE_NAME, TRAIL_BYTES
from airlift_engine.scenario.scenario import scenario_from_dict
from airlift_engine.session.actions import Action
from airlift_engine.session.events import Event
from airlift_tags import TAGS

MAX_LINE_BYTES = 2 * snapshots.MAX_BYTES

_MAX_UNTRAILED_SCANS = 61  # version 1 wrote its trail once a minute
_EVENT_DATA: dict[str, dict[str, type]] = {
    "state": {"state": str},
    "alarm": {"change": str, "active": bool, "acked": bool, "shelved": bool},
}


class Entry(NamedTuple):
    """One thing on record.

    | kind | content |
    | trail | TRAIL_BYTES of the digest of each scan up to this one, since the trail before |
    | digest | the whole digest |
    | action, step | the Action, and the lineage after it |
    | outputs, changes | values by tag |
    | sample | the values of `Recording.sampled` |
    | profile, event, restore | a Profile, an Event, a snapshot |
    | end | the outcome, which is empty in version 1 |
    """

    scan: int
    kind: str
    content: Any
    line: int


def is_recording(path: Path) -> bool:
    """Whether the path is a recording's file or folder, going by its name."""
    try:
        return path.suffix == ".jsonl" or (path / FILE_NAME).is_file()
    except (OSError, ValueError):
        return False


class Recording:
    """A recording's header, and its entries one by one."""

    def __init__(self, path: Path | str) -> None:
        """`path` is the folder of a run or of a live session, or the recording's file."""
        self.path = Path(path) / FILE_NAME if Path(path).is_dir() else Path(path)
        self.torn_line: int | None = None  # once read to the end: the number of an unfinished last line
        _, header = next(self._lines(), (0, None))
        if header is None:
            raise InputError(f"{self.path} is empty, or truncated within its first line; there is nothing to replay")
        self._version = RECORDING.version_of(header, str(self.path))
        with unpacking(str(self.path)):
            RECORDING.upgrade(header, self._version)
            try:
                self.scenario = scenario_from_dict(header["scenario"])
            except InputError as error:
                raise InputError(f"{self.path}, line 1: {error}") from None
            self.seed, self.controller = int(header["seed"]), str(header["controller"])
            self.environment = {str(name): str(value) for name, value in header["environment"].items()}
            self.release, self.holds_events = str(header["program"]), bool(header["holds_events"])
            self.sampled = [str(name) for name in header["sampled"]]
            self.first_scan, self.first_lineage = int(header["scan"]), str(header["lineage"])
            self._sample_type = {"<f4": "<f4", "<f8": "<f8"}[header["sample_type"]]
            self._cells = {name: np.array(header["cells"][name], float) for name in GEOMETRY if "cells" in header}

    def _lines(self) -> Iterator[tuple[int, Any]]:
        try:
            with self.path.open("rb") as file:
                for number, line in enumerate(iter(lambda: file.readline(MAX_LINE_BYTES), b""), 1):
                    try:
                        if line.strip():
                            yield number, json.loads(line)
                    except (ValueError, RecursionError):
                        if line.startswith((b"\xff\xfe", b"\xfe\xff")):
                            raise InputError(f"{self.path} has been saved as UTF-16; save it as UTF-8") from None
                        if line.endswith(b"\n") or b"}\r{" in line or len(line) == MAX_LINE_BYTES:
                            problem = "damaged" if number > 1 else "not an airlift recording, one JSON value a line"
                            raise InputError(f"{self.path}, line {number}: {problem}") from None
                        self.torn_line = number
        except OSError as error:
            raise InputError(f"{self.path}: {error.strerror}") from None

    def place(self, line: int) -> str:
        """A line's place, for a message."""
        return f"{self.path}, line {line}"

    def entries(self) -> Iterator[Entry]:
        """Each entry after the header, in the order in which it was written."""
        lines, trailed = self._lines(), self.first_scan
        next(lines)
        for number, line in lines:
            with unpacking(self.place(number)):
                if isinstance(line, str):
                    line = {"scan": trailed + len(line) // (2 * TRAIL_BYTES), "trail": line}
                if not isinstance(line, dict) or type(line.get("scan")) is not int:
                    raise InputError(f"{self.place(number)}: damaged")
                RECORDING.upgrade(line, self._version)
                scan, contents = line["scan"], dict(self._decoded(line))
            if not contents:
                raise InputError(f"{self.place(number)}: damaged")
            trailed = scan if "restore" in contents else trailed + len(contents.get("trail", b"")) // TRAIL_BYTES
            if not 0 <= scan - trailed <= (0 if "trail" in contents else _MAX_UNTRAILED_SCANS):
                raise InputError(f"{self.place(number)}: lines are missing or out of order before this one")
            yield from (Entry(scan, kind, content, number) for kind, content in contents.items())

    def _decoded(self, line: dict[str, Any]) -> Iterator[tuple[str, Any]]:
        if "trail" in line:
            yield "trail", bytes.fromhex(line["trail"])
        if "digest" in line or "end" in line:
            yield "digest", bytes.fromhex(line.get("digest") or line["end"]).hex()
        if "sample" in line:
            yield "sample", unpacked_sample(line["sample"], self._sample_type, len(self.sampled))
        if "profile" in line:
            yield "profile", unpacked_profile(line["profile"], self._cells)
        for kind in line.keys() & {"action", "step"}:
            yield kind, (Action.from_dict(line[kind]), str(line["lineage"]))
        for kind in line.keys() & {"outputs", "changes"}:
            yield kind, {name: TAGS[name].coerce(value) for name, value in line[kind].items()}
        if "event" in line:
            yield "event", _event(line["event"])
        if "restore" in line:
            yield "restore", snapshots.unsealed(line["restore"], f"a snapshot in {self.path}")
        if "end" in line:
            yield "end", dict(line.get("outcome", {}))

    def live_controller(self, given: ControllerChoice) -> ControllerChoice:
        """The controller with which to play this to HMIs. Code is run only if the user names it."""
        if given != "builtin" or self.controller == "builtin":
            return given
        if self.controller == "external":
            return "external"
        given = f"FILE.py:{self.controller}, or its folder" if self.controller.isidentifier() else self.controller
        raise InputError(
            f"{self.path} was recorded with the controller {self.controller}; to play it, give --controller {given}"
        )


def _event(fields: dict[str, Any]) -> Event:
    kind, data = str(fields["kind"]), dict(fields.get("data", {}))
    data |= {name: convert(data[name]) for name, convert in _EVENT_DATA.get(kind, {}).items()}
    texts = str(fields["source"]), str(fields["text"]), str(fields.get("user", ""))
    return Event(float(fields["time_s"]), kind, *texts, data, bool(fields.get("hidden")))
