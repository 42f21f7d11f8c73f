"""Says by hashes which control logic a choice names: its files, the user's modules that it imports, and its map."""

import ast
import inspect
import sys
from collections.abc import Iterator
from contextlib import redirect_stdout, suppress
from dataclasses import dataclass, field, replace
from hashlib import sha256
from importlib.util import resolve_name
from pathlib import Path
from typing import TYPE_CHECKING

from airlift_engine.logic.base import Logic
from airlift_engine.logic.controllers import ControllerChoice, inspect_controller, load_class
from airlift_engine.logic.naming import NamedController, kind_of, named
from airlift_engine.logic.sources import IMPORTED_WITH, ROOT, file_sha256, is_users_own, program_files

if TYPE_CHECKING:
    from airlift_engine.logic.iec import Program

IO_MAP = "--io-map"  # stands among the modules for the map's file


@dataclass(frozen=True)
class Fingerprint:
    """The hashes of a controller's source."""

    sha256: str | None = None  # of its file's bytes; of all the built-in one's files; None if it has no file here
    modules: dict[str, str] = field(default_factory=dict)  # by name, the sha256 of each further file of the user's
    file: Path | None = None
    module_files: dict[str, Path] = field(default_factory=dict)
    cycle_ms: float | None = None  # of an IEC 61131-3 program, and of an FMU if it was given
    program: "Program | None" = field(default=None, compare=False)


def fingerprint(choice: ControllerChoice) -> Fingerprint:
    """Hash the source as it is on the disk now. A file that cannot be loaded is refused."""
    if choice == "builtin":
        files = sorted((ROOT / "controller").glob("*.py"), key=Path.as_posix)
        return Fingerprint(sha256(b"".join(file.read_bytes().replace(b"\r\n", b"\n") for file in files)).hexdigest())
    if isinstance(choice, str) and kind_of(choice) in ("iec", "fmu", "opcua"):
        return _of_program(named(choice))
    file = _file_of(choice)
    if file is None:
        return Fingerprint()
    package = "" if isinstance(choice, str) else getattr(inspect.getmodule(choice), "__package__", None) or ""
    found: dict[str, Path] = {}
    names = [*_imports(file, package), *IMPORTED_WITH.get(file, ())]
    while names:
        name = names.pop()
        if name not in found and (source := _source_of(name, file.parent)) and source != file:
            found[name] = source
            names += _imports(source, name if source.stem == "__init__" else name.rpartition(".")[0])
    found = dict(sorted(found.items()))
    return Fingerprint(file_sha256(file), {name: file_sha256(one) for name, one in found.items()}, file, found)


def _of_program(choice: NamedController) -> Fingerprint:
    inspect_controller(choice)
    kind, choice = kind_of(choice), choice.absolute()
    file = None if kind == "opcua" else Path(choice)
    files = {one.name: one for one in program_files(file)} if file and file.is_dir() else {}
    files |= {IO_MAP: choice.io_map} if choice.io_map else {}
    hashes = {name: file_sha256(one) for name, one in files.items()}
    found = Fingerprint(file_sha256(file) if file else None, hashes, file, files, choice.cycle_ms)
    if kind != "iec":
        return found
    from airlift_engine.logic.iec_project import load_project

    project = load_project(choice)
    return replace(found, cycle_ms=project.cycle_ms, program=project.program)


def _file_of(choice: ControllerChoice) -> Path | None:
    if choice == "external" or isinstance(choice, Logic):
        return None
    if isinstance(choice, str):
        with redirect_stdout(sys.stderr):
            load_class(choice)  # it may add to the path on which its modules are found
        return Path(choice.rpartition(":")[0]).resolve()
    try:
        file = Path(inspect.getfile(choice))
    except (TypeError, OSError):
        return None
    return file.resolve() if file.is_file() else None


def _imports(file: Path, package: str) -> Iterator[str]:
    """Every name that may be a module which the file imports, also inside a function."""
    try:
        tree = ast.parse(file.read_bytes())
    except (SyntaxError, ValueError):  # it is reported if it is ever imported
        return
    for node in ast.walk(tree):
        names = []
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            with suppress(ImportError):
                base = resolve_name("." * node.level + (node.module or ""), package)
                names = [f"{base}.{alias.name}" for alias in node.names]
        for name in names:
            while name:
                yield name
                name = name.rpartition(".")[0]


def _source_of(name: str, folder: Path) -> Path | None:
    """The file of a module, if it is the user's own."""
    if name in sys.modules:
        files = [Path(getattr(sys.modules[name], "__file__", None) or "")]
    else:
        stems = [Path(place, *name.split(".")) for place in (*sys.path, str(folder))]
        files = [file for stem in stems for file in (stem / "__init__.py", Path(f"{stem}.py"))]
    source = next((file.resolve() for file in files if file.suffix == ".py" and file.is_file()), None)
    return source if source and (source.parent == folder or is_users_own(source)) else None
