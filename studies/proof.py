"""A worker proves, before and after each task, that it runs the same release and controller as its client."""

import pickle
import sys
from functools import cache
from pathlib import Path
from typing import Any

from airlift_engine.errors import InputError
from airlift_engine.logic.fingerprint import IO_MAP, Fingerprint
from airlift_engine.logic.sources import LOADED, file_sha256, module_name
from airlift_engine.recording.environment import SIMULATING_PACKAGES, code_fingerprint
from airlift_engine.version import VERSION

Claim = dict[str, Any]  # plain data, so that a worker with other code can read it


class Mismatch(InputError):
    """A worker differs from its client. The text goes on from the worker's name."""


def claim_for(controller: Fingerprint | None) -> Claim:
    """What a worker must have: this process's release and code, and the controller's sources by module."""
    sources: dict[str, tuple[str, str | None, bool]] = {}  # the file, its hash, and whether it must be at that path
    if controller and controller.file:
        sources[module_name(controller.file)] = str(controller.file), controller.sha256, True
        for name, file in controller.module_files.items():
            is_read_there = name == IO_MAP or file.is_relative_to(controller.file.parent)
            sources[name] = str(file), controller.modules[name], is_read_there
    return {"release": VERSION, "code": own_code(), "sources": sources}


@cache
def own_code() -> str:
    """A hash of the emulator's code, as it was when this process first asked."""
    return code_fingerprint((*SIMULATING_PACKAGES, "studies"))


def proven(claim: Claim, task: bytes) -> Any:
    """Run a pickled (function, item), unless this process differs from the claim."""
    _compare(claim)
    try:
        function, item = pickle.loads(task)
        return function(item)
    finally:
        _compare(claim)


def _compare(claim: Claim) -> None:
    if claim["release"] != VERSION:
        raise Mismatch(f"has airlift-emulator {VERSION}, not {claim['release']}; install the same release there")
    if claim["code"] != own_code():
        raise Mismatch(
            f"has other code of airlift-emulator {VERSION} (hash {own_code()}, not {claim['code']}); "
            "install the same there, and do not change it during a run"
        )
    for name, (file, wanted, at_that_path) in claim["sources"].items():
        found = {file: file_sha256(Path(file))} if at_that_path else {}
        if loaded := getattr(sys.modules.get(name), "__file__", None):
            found[f"{loaded} in memory"] = LOADED.get(name) or file_sha256(Path(loaded))
        for place, held in found.items():
            if not held:
                raise Mismatch(f"cannot read {place}; put the controller's files at the same path on every machine")
            if held != wanted:
                raise Mismatch(
                    f"has another {place} (sha256 {held[:12]}, not {wanted[:12]}); "
                    "it is a stale copy, or the file was changed during the run"
                )
