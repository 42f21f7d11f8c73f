"""Between a tag's value and its registers."""

import math
import struct
from collections.abc import Sequence
from enum import StrEnum
from typing import Any

from airlift.modbus_server.register_map import TEXT_REGISTERS, RegisterEntry

FULL_SCALE = 27_648  # a Scaled16 at the top of its tag's range, as in common analog cards
COUNTS = 1 << 16  # a Count16 wraps round here

_NUMBERS = {
    "Int32": (struct.Struct(">i"), struct.Struct(">2H")),
    "Float32": (struct.Struct(">f"), struct.Struct(">2H")),
    "Float64": (struct.Struct(">d"), struct.Struct(">4H")),
}
_TEXT = struct.Struct(f">{TEXT_REGISTERS}H")


class WordOrder(StrEnum):
    """Which end of a number comes in its first register. Within a register the high byte is always first."""

    BIG = "big"
    LITTLE = "little"


def step_of(entry: RegisterEntry) -> float:
    """Return what one count of a Scaled16 stands for, in the tag's unit."""
    return (entry.tag.high or 0.0) / FULL_SCALE


def encode(entry: RegisterEntry, value: Any, order: WordOrder) -> Sequence[int]:
    """Turn a value into its registers."""
    if entry.type in _NUMBERS:
        number, words = _NUMBERS[entry.type]
        try:
            registers = words.unpack(number.pack(value))
        except OverflowError:
            registers = words.unpack(number.pack(math.copysign(math.inf, value)))
        return registers if order is WordOrder.BIG else registers[::-1]
    if entry.type == "Count16":
        return (value % COUNTS,)
    if entry.type == "Scaled16":
        counts = 0 if math.isnan(value) else min(max(value / step_of(entry), -COUNTS // 2), COUNTS // 2 - 1)
        return (round(counts) % COUNTS,)
    if entry.type == "Text":
        whole_letters = value.encode(errors="replace")[: _TEXT.size].decode(errors="ignore")
        return _TEXT.unpack(whole_letters.encode().ljust(_TEXT.size, b"\0"))
    return (entry.tag.choices.index(value) if entry.tag.type is str else int(value),)


def decode(entry: RegisterEntry, registers: Sequence[int], order: WordOrder) -> Any:
    """Turn registers into a value.

    What no tag can hold, such as 2 for a Boolean, is passed on for the session to refuse.
    """
    if entry.type in _NUMBERS:
        number, words = _NUMBERS[entry.type]
        return number.unpack(words.pack(*(registers if order is WordOrder.BIG else registers[::-1])))[0]
    if entry.type == "Text":
        return struct.pack(f">{len(registers)}H", *registers).partition(b"\0")[0].decode(errors="replace")
    code = int(registers[0])
    if entry.type == "Scaled16":
        return (code - COUNTS * (code >= COUNTS // 2)) * (entry.tag.high or 0.0) / FULL_SCALE
    return entry.tag.choices[code] if entry.tag.type is str and code < len(entry.tag.choices) else code
