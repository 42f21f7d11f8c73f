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


class Place(NamedTuple):
    """A line of a file."""

    file: str
    line: int

    def __str__(self) -> str:
        return f"{self.file}, line {self.line}"


class Mistake(InputError):
    """What is wrong with a program, and where."""

    def __init__(self, place: Place, message: str) -> None:
        super().__init__(f"{place}: {message}")
        self.place, self.message = place, message

    def __reduce__(self) -> tuple[type, tuple[Place, str]]:
        return Mistake, (self.place, self.message)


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
