"""A controller as the user names it, with the options that say how it is attached."""

import os
import shlex
from pathlib import Path
from typing import Literal, Self, TypeVar

from airlift_engine.errors import InputError

MIN_CYCLE_MS = 1.0
MAX_CYCLE_MS = 60_000.0

T = TypeVar("T")
ControllerKind = Literal["builtin", "external", "opcua", "iec", "fmu", "python"]


class NamedController(str):
    """The text of `--controller`. It carries `--cycle-ms` and `--io-map` wherever that text goes, to workers too."""

    cycle_ms: float | None
    io_map: Path | None

    def __new__(cls, name: str, cycle_ms: float | None = None, io_map: str | Path | None = None) -> Self:
        """Take the text and its options. Raises InputError for an option that this controller cannot use."""
        _refuse_unusable(name, cycle_ms, io_map)
        named = super().__new__(cls, name)
        named.cycle_ms, named.io_map = cycle_ms and float(cycle_ms), None if io_map is None else Path(io_map)
        return named

    def absolute(self) -> "NamedController":
        """Return the same with absolute paths, for a worker in another folder."""
        text, kind = str(self), kind_of(self)
        if kind == "python":
            file, _, class_name = self.rpartition(":")
            text = f"{Path(file).resolve()}:{class_name}"
        elif kind in ("iec", "fmu"):
            text = os.path.abspath(self)  # a link keeps its name, which says what kind of file it is
        return NamedController(text, self.cycle_ms, self.io_map and self.io_map.resolve())

    def as_options(self) -> str:
        """Return the options that name this controller on a command line."""
        words = ["--controller", str(self)]
        words += ["--cycle-ms", f"{self.cycle_ms:.10g}"] if self.cycle_ms else []
        return shlex.join(words + (["--io-map", str(self.io_map)] if self.io_map else []))


def named(text: str) -> NamedController:
    """Return the text with its options. A plain text has none."""
    return text if isinstance(text, NamedController) else NamedController(text)


def kind_of(controller: object) -> ControllerKind:
    """Tell what kind of controller is meant. What is nothing else is taken for a Python class."""
    if not isinstance(controller, str):
        return "python"
    if controller in ("builtin", "external"):
        return "builtin" if controller == "builtin" else "external"
    text = controller.lower()
    if text.startswith("opc.tcp://"):
        return "opcua"
    if ".py:" in text and text.rpartition(":")[2].isidentifier():
        return "python"
    if text.endswith(".fmu"):
        return "fmu"
    return "iec" if text.endswith((".st", ".xml")) or os.path.isdir(controller) else "python"


def with_options(controller: T | Path, cycle_ms: float | None, io_map: str | Path | None) -> T | str:
    """Return what the arguments of a Python function name: a class as it is, and else a text with its options."""
    if isinstance(controller, Path) or (isinstance(controller, str) and (cycle_ms, io_map) != (None, None)):
        return NamedController(str(controller), cycle_ms, io_map)
    _refuse_unusable(controller, cycle_ms, io_map)
    return controller


def _refuse_unusable(controller: object, cycle_ms: float | None, io_map: str | Path | None) -> None:
    if cycle_ms is not None:
        if kind_of(controller) not in ("iec", "fmu"):
            raise InputError("--cycle-ms goes with a --controller that is an IEC 61131-3 program or an FMU")
        if not isinstance(cycle_ms, int | float) or not MIN_CYCLE_MS <= cycle_ms <= MAX_CYCLE_MS:
            raise InputError(f"--cycle-ms is a number from {MIN_CYCLE_MS:g} to {MAX_CYCLE_MS:g}, not {cycle_ms!r:.40}")
    if io_map is not None and kind_of(controller) not in ("iec", "fmu", "opcua"):
        raise InputError("--io-map goes with a --controller that is an IEC 61131-3 program, an FMU or opc.tcp://")
