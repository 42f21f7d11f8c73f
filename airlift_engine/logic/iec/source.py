"""A program's text, and places in it."""

import codecs
from pathlib import Path
from typing import NamedTuple

from airlift_engine.errors import InputError

MAX_CHARACTERS = 2_000_000


class Source(NamedTuple):
    """One file's text. If the text was drawn from another file, `lines` holds that file's line for each of its own."""

    name: str
    text: str
    lines: tuple[int, ...] | None = None


def read_source(path: Path, name: str | None = None) -> Source:
    """Read a file saved as UTF-8, UTF-16 or Windows-1252. Messages call it `name`, by default its own name."""
    try:
        with path.open("rb") as file:
            data = file.read(4 * MAX_CHARACTERS + 4)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif b"\0" in data[:2]:
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    else:
        encoding = "utf-8-sig"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        text = data.decode("cp1252" if encoding == "utf-8-sig" else encoding, "replace")
    return Source(name or path.name, text)
