"""Where each tag stands among the registers.

Each kind of tag has a block with room to grow. Within it the tags stand in the order of released.txt, and any that it
does not list come last, so that a new tag moves no old one.
"""

import dataclasses
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from importlib import resources

from airlift_tags import TAGS, Kind, Role, Tag
from airlift_tags.design import Design

DESIGN_PREFIX = "Design."
FLOAT64_BASE = 10_000  # every block but the texts stands again at this plus twice its address, with Float64 numbers
TEXT_REGISTERS = 100

BLOCKS = {
    "session": range(50),
    "command": range(50, 100),
    "setpoint": range(100, 200),
    "output": range(200, 300),
    "status": range(300, 400),
    "sensor": range(400, 800),
    "health": range(800, 1000),
    "alarm": range(1000, 2000),
    "design": range(2000, 3000),
    "text": range(5000, 9900),
}

_REGISTERS = {
    "Bool": 1, "UInt16": 1, "Count16": 1, "Scaled16": 1, "Int32": 2, "Float32": 2, "Float64": 4, "Text": TEXT_REGISTERS,
}  # fmt: skip


@dataclass(frozen=True, slots=True)
class RegisterEntry:
    """One tag's address and type in the register map."""

    tag: Tag
    block: str
    type: str
    address: int  # as on the wire, from 0

    @property
    def registers(self) -> int:
        """How many registers the value takes."""
        return _REGISTERS[self.type]

    @property
    def end(self) -> int:
        """The first address after the value."""
        return self.address + self.registers

    @property
    def writable(self) -> bool:
        """Whether a client may write it in some session. With no login, a client is an operator at most."""
        return self.tag.write_role is Role.OPERATOR or self.tag.kind is Kind.STATUS


def served_tags() -> list[Tag]:
    """Return every tag but the truth, and the design data as tags too."""
    design = [
        Tag(DESIGN_PREFIX + field.name, float, Kind.SESSION, "Design data") for field in dataclasses.fields(Design)
    ]
    return [tag for tag in TAGS.values() if tag.kind is not Kind.TRUTH] + design


def released_names() -> list[str]:
    """List the tags whose addresses are released, in the order that fixes those addresses."""
    lines = resources.files("airlift.modbus_server").joinpath("released.txt").read_text(encoding="utf-8").splitlines()
    return [line for line in lines if line and not line.startswith("#")]


def span_of(block: str, float64: bool) -> range:
    """Return the addresses that are reserved for a block."""
    span = BLOCKS[block]
    return range(FLOAT64_BASE + 2 * span.start, FLOAT64_BASE + 2 * span.stop) if float64 else span


def lay_out(tags: Iterable[Tag], float64: bool) -> Iterator[RegisterEntry]:
    """Give each tag its address. Released tags come first, so that new ones never move them."""
    places = {name: place for place, name in enumerate(released_names())}
    free = {block: span_of(block, float64).start for block in BLOCKS}
    for tag in sorted(tags, key=lambda tag: places.get(tag.name, len(places))):
        wire_type = wire_type_of(tag, float64)
        if wire_type == "Text" and float64:
            continue
        block = "text" if wire_type == "Text" else "design" if tag.name.startswith(DESIGN_PREFIX) else tag.kind.value
        entry = RegisterEntry(tag, block, wire_type, free[block])
        if entry.end >= span_of(block, float64).stop:  # a free register between blocks keeps each write within one
            raise OverflowError(f"the Modbus block {block} has no room for {tag.name}")
        free[block] = entry.end
        yield entry


@cache
def register_map(float64: bool = False) -> dict[str, RegisterEntry]:
    """Return the entries by name, in the order of their addresses."""
    return {entry.tag.name: entry for entry in sorted(lay_out(served_tags(), float64), key=lambda one: one.address)}


def wire_type_of(tag: Tag, float64: bool = False) -> str:
    """Return the type of a tag's registers."""
    if tag.choices:
        return "UInt16"
    return {bool: "Bool", int: "Int32", float: "Float64" if float64 else "Float32", str: "Text"}[tag.type]
