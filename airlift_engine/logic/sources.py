"""Loads a user's code from its source, and remembers what was loaded.

Python trusts a .pyc file whose source has the same size and second of change, so an edited controller could run as
it was before.
"""

import sys
import sysconfig
from collections.abc import Sequence
from hashlib import sha256
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import CodeType, ModuleType

from airlift_engine.errors import InputError

ROOT = Path(__file__).resolve().parents[2]
LOADED: dict[str, str] = {}  # by a module's name, the sha256 of the source that this process last ran for it
IMPORTED_WITH: dict[Path, set[str]] = {}  # by a controller's file, the modules that came in while it was loaded

_PACKAGES = ("airlift", "airlift_engine", "airlift_tags", "controller", "hydraulics", "plant_model", "studies")
_NOT_OWN = [Path(sysconfig.get_path("stdlib")).resolve(), *(ROOT / package for package in _PACKAGES)]


def program_files(folder: Path) -> list[Path]:
    """List the .st files of a folder, in one order on every system. Hidden files and subfolders are left out."""
    try:
        files = [one for one in folder.iterdir() if one.suffix.lower() == ".st" and not one.name.startswith(".")]
    except OSError as error:
        raise InputError(f"{folder}: {error.strerror}") from None
    return sorted((one for one in files if not one.is_dir()), key=lambda one: (one.name.lower(), one.name))


def file_sha256(file: Path) -> str:
    """Hash a file's bytes, or the list of a folder's .st files as `sha256sum` prints it. Unreadable gives ''."""
    try:
        if file.is_dir():
            listing = "".join(f"{file_sha256(one)}  {one.name}\n" for one in program_files(file))
            return sha256(listing.encode(errors="surrogateescape")).hexdigest()
        return sha256(file.read_bytes()).hexdigest()
    except (OSError, InputError):
        return ""


def module_name(file: Path) -> str:
    """The name under which a controller's file is loaded."""
    return f"_airlift_logic_{file.stem}"


def is_users_own(file: Path) -> bool:
    """Say whether a file is neither Python's, nor an installed library's, nor the emulator's."""
    installed = "site-packages" in file.parts or "dist-packages" in file.parts
    return not installed and not any(map(file.resolve().is_relative_to, _NOT_OWN))


class SourceOnly(SourceFileLoader):
    """Neither reads nor writes a .pyc file."""

    def get_code(self, fullname: str) -> CodeType:
        """Compile the source, and note its hash."""
        source = self.get_data(self.path)
        LOADED[fullname] = sha256(source).hexdigest()
        return compile(source, self.path, "exec", dont_inherit=True)


class _OwnModules:
    @staticmethod
    def find_spec(name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, path, target)
        if spec and spec.origin and type(spec.loader) is SourceFileLoader and is_users_own(Path(spec.origin)):
            spec.loader = SourceOnly(name, spec.origin)
        return spec


def load_own_modules_from_source() -> None:
    """From now on, import the user's own modules with `SourceOnly`."""
    sys.meta_path.insert(sys.meta_path.index(PathFinder), _OwnModules)
