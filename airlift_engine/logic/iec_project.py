"""Loads what `--controller` names as an IEC 61131-3 program: compiled, and wired to the tags."""

import json
import re
from dataclasses import dataclass
from functools import lru_cache
from hashlib import sha256
from pathlib import Path

from airlift_engine.errors import InputError
from airlift_engine.logic import iec
from airlift_engine.logic.frame import without_frame
from airlift_engine.logic.io_map import VISIBLE, MapRow, read_io_map, tag_key
from airlift_engine.logic.naming import named
from airlift_engine.logic.plcopen import read_project
from airlift_engine.logic.ports import Variable
from airlift_engine.logic.sources import program_files
from airlift_engine.logic.wiring import WRITABLE, Wiring, wire
from hydraulics.summation import ordered_sum

MAX_FILES = 500
MAX_BYTES = 20_000_000

_TYPES = {"BOOL": bool, "REAL": float, "LREAL": float, "STRING": str, "WSTRING": str}
_CALENDAR = ("DATE", "DT", "TOD")
_WORDS = re.compile(
    r"\(\*.*?(?:\*\)|\Z)|/\*.*?(?:\*/|\Z)|//[^\n]*|'[^'\n]*'|(\w+)", re.DOTALL
)  # outside comments and texts


@dataclass(frozen=True)
class IecProject:
    """A program that is ready to run. It holds no state."""

    name: str
    program: iec.Program
    wiring: Wiring
    cycle_ms: float  # in force
    digest: str  # of the program's text, its wiring and its cycle, whatever the files' encoding and place
    notes: tuple[str, ...]  # warnings for the user


def load_project(controller: str) -> IecProject:
    """Read the files as they are now. Raises InputError, with file and line, for the first mistake."""
    choice, path = named(controller), Path(controller).absolute()
    files = program_files(path) if path.is_dir() else [path]
    if missing := next((file for file in files if not file.is_file()), None):
        raise InputError(f"{missing if path.is_dir() else controller}: no such file")
    if not files:
        raise InputError(f"the folder {controller} holds no .st file; an XML project is named by its file")
    if choice.io_map and not choice.io_map.is_file():
        raise InputError(f"--io-map {choice.io_map}: no such file")
    every = [*files, *filter(None, [choice.io_map])]
    try:
        if len(files) > MAX_FILES or ordered_sum(file.stat().st_size for file in every) > MAX_BYTES:
            raise InputError(f"{controller}: past the limit of {MAX_FILES} files and {MAX_BYTES // 1_000_000} MB")
        contents = tuple(sha256(file.read_bytes()).digest() for file in every)
    except OSError as error:
        raise InputError(f"{error.filename}: {error.strerror}") from None
    return _loaded(path, tuple(files), choice.io_map, choice.cycle_ms, contents)


@lru_cache(maxsize=4)
def _loaded(
    path: Path, files: tuple[Path, ...], io_map: Path | None, cycle_ms: float | None, _contents: tuple[bytes, ...]
) -> IecProject:
    name = path.resolve().name if path.is_dir() else path.name
    rows = read_io_map(io_map) if io_map else []
    program = iec.compile_program(_sources(path, files))
    plc = iec.Plc(program, cycle_ms)
    wiring = wire(name, _variables(program, plc, rows), rows)
    notes = (*program.notes, *wiring.notes, *_out_of_reach(name, program, wiring))
    texts = [source.text.splitlines() for source in program.sources]
    wires = sorted(repr((row.tag and row.tag.name, row.variable, row.address, row.scaling, row.invert)) for row in rows)
    digest = sha256(json.dumps([texts, wires, float(plc.cycle_ms)]).encode()).hexdigest()
    return IecProject(name, program, wiring, float(plc.cycle_ms), digest, notes)


def _sources(path: Path, files: tuple[Path, ...]) -> list[iec.Source]:
    if path.is_dir():
        sources = [iec.read_source(file) for file in files]
    else:
        sources = [read_project(path) if path.suffix.lower() == ".xml" else iec.read_source(path)]
    bare = [source._replace(text=without_frame(source.text)) for source in sources]
    return bare if any("END_PROGRAM" in source.text.upper() for source in bare) else sources


def _out_of_reach(name: str, program: iec.Program, wiring: Wiring) -> list[str]:
    """Warn of a tag's name that stands only where the binding does not look."""
    seen = {tag_key(port.tag.name) for port in (*wiring.inputs, *wiring.outputs)}
    seen |= {part.lower() for one in program.variables for part in one.name.split(".")}
    words = {word.lower(): word for source in program.sources for word in _WORDS.findall(source.text)}
    hidden = [word for key, word in words.items() if key in VISIBLE and key not in seen]
    where = "only a global variable or a program's own is tied to a tag, not one of a block, a function or VAR_TEMP"
    return [f"{name}: no tag reaches {', '.join(hidden)}: {where}"] if hidden else []


def _variables(program: iec.Program, plc: iec.Plc, rows: list[MapRow]) -> list[Variable]:
    """Those that the program lists, and those that the map names inside arrays and function blocks."""
    found = {one.address: one for one in program.variables}
    listed = {text.lower() for one in program.variables for text in (one.name, one.path)}
    for row in rows:
        for text in (row.variable, row.address):
            try:
                if text and text.lower() not in listed and (one := program.find(text)):
                    found.setdefault(one.address, one)
            except InputError as error:
                raise InputError(f"{row.place}: {error}") from None
    mapped = {text.lower(): row.tag for row in rows for text in (row.variable, row.address) if text}
    # A configuration may connect a program's output to the global variable of the same name, which is then the tag.
    driven = {one.name.lower() for one in found.values() if one.section == "VAR_GLOBAL" and one.assigned}
    variables = []
    for one in found.values():
        if one.section == "VAR_OUTPUT" and one.name.lower() in driven:
            continue
        names = [text.lower() for text in (one.name, one.path, one.location or "") if text.lower() in mapped]
        tag = mapped[names[0]] if names else VISIBLE.get(tag_key(one.name))
        if tag and one.constant and (one.used or names):
            raise InputError(f"{one.file}, line {one.line}: {one.name} is the tag {tag.name}, so it cannot be CONSTANT")
        if tag and one.type in _CALENDAR:
            raise InputError(
                f"{one.file}, line {one.line}: {one.name} is the tag {tag.name}, so it cannot be {one.type}"
            )
        initial = None if one.constant else plc.read(one)
        variables.append(_variable(one, initial, presets=bool(initial and tag and tag.kind in WRITABLE)))
    return [one for one in variables if not one.key.constant]


def _variable(one: iec.Variable, initial: object, presets: bool) -> Variable:
    """`Z3_Command : REAL := 100.0` sets that output, though no statement does."""
    return Variable(
        one.name,
        _TYPES.get(one.type, int),
        reads=one.read,
        writes=one.assigned or presets,
        limits=one.limits,
        single=one.type == "REAL",
        per_second=1e9 if one.type == "TIME" else None,
        choices=one.labels,
        initial=initial,
        address=one.location or "",
        path=one.path,
        place=f"{one.file}, line {one.line}",
        key=one,
    )
