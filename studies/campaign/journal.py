"""A campaign's results, a line each as they come, so that it can go on after any interruption."""

import json
import os
import shutil
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

from airlift_engine.errors import InputError, StorageError
from airlift_engine.formats import Format
from airlift_engine.logic.fingerprint import Fingerprint
from airlift_engine.logic.naming import kind_of
from airlift_engine.requirements import SUITES
from airlift_engine.scenario.fields import Field
from airlift_engine.scenario.plant_file import read_plant
from airlift_engine.scenario.scenario import Scenario
from airlift_engine.storage import write_new, writing
from studies.campaign.blame import Failure
from studies.campaign.exploring import Course, Finding, RunResult
from studies.campaign.moves import Move
from studies.check.specification import DEFAULT_SPECIFICATION, Specification

FILE_NAME = "campaign.jsonl"
MAX_BYTES = 500_000_000
RANDOM, STEERED = "random", "steered"

_OTHER = {
    "controller_modules": "other modules of the controller, or another I/O map",
    "waived": "other waivers",
    "rules": "other rules",
}
_MAX_HEADER_BYTES = 10_000_000


def _as_the_released_search(line: dict[str, Any]) -> None:
    """Release 0.1.0 drew at random, judged by suite 1, and did not watch the controller's modules."""
    if "format" in line:
        line |= {"search": "random", "suite": 1, "waived": [], "rules": [], "controller_modules": None}


JOURNAL = Format("campaign", (_as_the_released_search,))  # a step is given each line, the header first


def settings_of(
    seed: int,
    controller: str,
    base: Scenario,
    specification: Specification = DEFAULT_SPECIFICATION,
    search: str = STEERED,
    sources: Fingerprint | None = None,
) -> dict[str, Any]:
    """All that a campaign's results depend on. A controller is known by its name, cycle and files' contents."""
    sources = sources or Fingerprint()
    name = sources.file.name if sources.file and kind_of(controller) != "python" else controller.rpartition(":")[2]
    return {
        "seed": seed,
        "controller": name + (f" with a cycle of {sources.cycle_ms:.10g} ms" if sources.cycle_ms else ""),
        "controller_file": sources.sha256 if sources.file else "",
        "controller_modules": sources.modules,
        "plant": base.spec.model_dump(mode="json"),
        "suite": specification.suite,
        "waived": sorted(specification.waived),
        "rules": specification.sources(),
        "search": search,
    }


def begun_with(folder: Path | None) -> tuple[int, str] | None:
    """The suite and the search of the campaign in a folder, if there is one. `Journal` names any damage."""
    if folder is not None:
        with suppress(OSError, ValueError, LookupError, RecursionError), (folder / FILE_NAME).open("rb") as file:
            header = json.loads(file.readline(_MAX_HEADER_BYTES))
            JOURNAL.upgrade(header, JOURNAL.version_of(header, str(folder / FILE_NAME)))
            if header["suite"] in list(SUITES) and header["search"] in (RANDOM, STEERED):
                return header["suite"], header["search"]
    return None


class Journal:
    """The file of a campaign's results. One with other `settings` is never added to."""

    def __init__(self, folder: Path, settings: dict[str, Any]) -> None:
        self.path = folder / FILE_NAME
        self.runs: dict[int, RunResult] = {}
        self.failures: dict[tuple[int, str], Failure] = {}  # by run and requirement
        with writing(folder):
            if not self.path.exists():
                if folder.is_dir() and (folder / "campaign.json").exists():
                    raise StorageError(f"{folder} holds a campaign.json without its {FILE_NAME}; choose another folder")
                write_new(self.path, json.dumps(JOURNAL.heading | settings) + "\n")
            if self.path.stat().st_size > MAX_BYTES:
                raise InputError(f"{self.path} is over {MAX_BYTES // 10**6} MB, the most for a campaign's journal")
            self._load(self.path.read_bytes(), settings)

    def _load(self, content: bytes, settings: dict[str, Any]) -> None:
        *lines, unfinished = content.split(b"\n")
        number = 1
        try:
            header = json.loads(lines[0])
            version = JOURNAL.version_of(header, str(self.path))
            JOURNAL.upgrade(header, version)
            self._check_header(header, settings)
            upgraded = [json.dumps(header | JOURNAL.heading)]
            for number, line in enumerate(lines[1:], 2):  # noqa: B007 (the message below uses it)
                if line.strip():
                    entry = json.loads(line)
                    if version < JOURNAL.version:
                        JOURNAL.upgrade(entry, version)
                        upgraded.append(json.dumps(entry))
                    self._take(entry)
        except InputError:
            raise
        except (ValueError, LookupError, TypeError, RecursionError):
            raise InputError(f"{self.path}, line {number}: damaged; it is kept, so choose another folder") from None
        if version < JOURNAL.version:
            self._rewrite(upgraded, version)
        elif unfinished:
            with self.path.open("r+b") as file:
                file.truncate(len(content) - len(unfinished))

    def _rewrite(self, lines: list[str], old_version: int) -> None:
        """Today's lines cannot follow an older header. The older file is kept beside the new one."""
        shutil.copyfile(self.path, self.path.with_suffix(f".version-{old_version}.jsonl"))
        scratch = self.path.with_suffix(".part")
        with scratch.open("w", encoding="ascii", newline="") as file:
            file.writelines(f"{line}\n" for line in lines)
            file.flush()
            os.fsync(file.fileno())
        scratch.replace(self.path)

    def _check_header(self, header: dict[str, Any], settings: dict[str, Any]) -> None:
        for name, value in settings.items():
            stored = header[name]
            if name == "plant":  # read as a plant, since today's may have keys that the stored one lacks
                stored = read_plant([Field(stored, str(self.path), "plant")])[1].model_dump(mode="json")
            if stored != value and stored is not None:
                was = f" ({header[name]})" if name in ("seed", "controller", "suite", "search") else ""
                other = _OTHER.get(name) or f"another {name.replace('_', ' ')}"
                raise InputError(
                    f"{self.path.parent} holds a campaign with {other}{was}; "
                    "give the same to go on with it, or choose another folder"
                )

    def _take(self, entry: dict[str, Any]) -> None:
        if "blame" in entry:
            entry["finding"] = finding = Finding(**entry["finding"])
            self.failures[finding.run, finding.requirement] = Failure(**entry)
        else:
            entry["findings"] = [Finding(**one) for one in entry["findings"]]
            if course := entry.get("course"):
                entry["course"] = Course(**course | {"moves": [Move(**one) for one in course["moves"]]})
            self.runs[entry["run"]] = RunResult(**entry)

    def add(self, result: RunResult | Failure) -> None:
        """Append one result to the file."""
        line = json.dumps(asdict(result))
        with writing(self.path), self.path.open("a", encoding="ascii", newline="") as file:
            file.write(line + "\n")
        self._take(json.loads(line))
