"""A controller as the user names it, with the options that say how it is attached."""

from pathlib import Path
from typing import Self


class NamedController(str):
    """The text of `--controller`. It carries `--cycle-ms` and `--io-map` wherever that text goes, to workers too."""

    cycle_ms: float | None
    io_map: Path | None

    def __new__(cls, name: str, cycle_ms: float | None = None, io_map: Path | None = None) -> Self:
        """Take the text and its options."""
        named = super().__new__(cls, name)
        named.cycle_ms, named.io_map = cycle_ms, io_map
        return named
