"""Unpacks an FMU, which may be damaged or hostile, within stated limits."""

import shutil
import zipfile
import zlib
from pathlib import Path, PureWindowsPath
from xml.parsers import expat

from airlift_engine.errors import InputError

MB = 1 << 20
MAX_FILES = 20_000
MAX_BYTES = 1000 * MB  # unpacked
MAX_RATIO = 100  # of unpacked to packed, once that is over MAX_DESCRIPTION_BYTES
MAX_DESCRIPTION_BYTES = 50 * MB
DESCRIPTION = "modelDescription.xml"

_NOT_NEEDED = ("sources", "documentation")


def unpack(path: Path, folder: Path) -> None:
    """Write what is needed to run the FMU into the folder. Raises InputError, without the FMU's name."""
    try:
        with zipfile.ZipFile(path) as archive:
            for parts, member in _checked(archive.infolist(), path.stat().st_size).items():
                if parts[0] not in _NOT_NEEDED:
                    _write(archive, member, folder.joinpath(*parts))
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, ValueError, NotImplementedError, OverflowError) as error:
        raise InputError(f"it is damaged, or is no FMU, which is a zip archive ({error!s:.200})") from None
    except OSError as error:
        raise InputError(f"it cannot be unpacked: {error.strerror or error}") from None
    _check_xml(folder / DESCRIPTION)


def _checked(members: list[zipfile.ZipInfo], packed_bytes: int) -> dict[tuple[str, ...], zipfile.ZipInfo]:
    """The files by their paths. No file gives more bytes than the archive's index says."""
    size = sum(member.file_size for member in members)
    if len(members) > MAX_FILES:
        raise InputError(f"it holds {len(members):,} files; the limit is {MAX_FILES:,}")
    if size > min(MAX_BYTES, max(MAX_RATIO * packed_bytes, MAX_DESCRIPTION_BYTES)):
        raise InputError(
            f"it is too large: it would unpack to {size / MB:,.0f} MB; "
            f"the limit is {MAX_BYTES // MB:,} MB, and {MAX_RATIO} times the archive's size"
        )
    files = {}
    for member in members:
        name = PureWindowsPath(member.filename)  # which takes both kinds of slash
        if name.anchor or ".." in name.parts or ":" in member.filename:
            raise InputError(f"it holds the path {member.filename!r:.100}, which leads out of its folder")
        if member.flag_bits & 1 or member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError(f"{member.filename!r:.100} in it is encrypted, or packed by another method than deflate")
        if name.parts and not member.filename.endswith(("/", "\\")):
            files[name.parts] = member
    if (DESCRIPTION,) not in files:
        nested = any(parts[-1] == DESCRIPTION for parts in files)
        raise InputError(f"it has no {DESCRIPTION}" + (" at its top; zip what is in the folder" if nested else ""))
    if files[DESCRIPTION,].file_size > MAX_DESCRIPTION_BYTES:
        raise InputError(f"its {DESCRIPTION} is too large; the limit is {MAX_DESCRIPTION_BYTES // MB} MB")
    return files


def _write(archive: zipfile.ZipFile, member: zipfile.ZipInfo, file: Path) -> None:
    file.parent.mkdir(parents=True, exist_ok=True)
    with archive.open(member) as packed, file.open("wb") as unpacked:
        shutil.copyfileobj(packed, unpacked)
    file.chmod(0o700)  # some FMUs start a program of their own


def _check_xml(file: Path) -> None:
    """FMPy's parser would expand entities, which only a DOCTYPE can declare."""

    def refuse_doctype(*_: object) -> None:
        raise InputError(f"its {DESCRIPTION} has a DOCTYPE, which could declare XML entities; FMI uses none")

    def check_root(name: str, attributes: dict[str, str]) -> None:
        parser.StartElementHandler = None
        version = attributes.get("fmiVersion", "")
        if name != "fmiModelDescription" or not version:
            raise InputError(f"its {DESCRIPTION} does not begin with fmiModelDescription and its fmiVersion")
        if version != "2.0" and not version.startswith("3."):
            raise InputError(f"it is of FMI {version:.20}; export it as FMI 2.0 or 3.0, for co-simulation")

    parser = expat.ParserCreate()
    parser.StartDoctypeDeclHandler, parser.StartElementHandler = refuse_doctype, check_root
    try:
        parser.Parse(file.read_bytes(), True)
    except InputError:
        raise
    except (expat.ExpatError, ValueError, LookupError) as error:
        raise InputError(f"its {DESCRIPTION} is damaged: {error}") from None
