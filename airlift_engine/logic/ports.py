"""A variable of the user's program, and the conversion between it and a tag."""

import math
import struct
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from airlift_engine.logic.io_map import Scaling
from airlift_tags import STATE_NAMES, Kind, Tag, Value
from airlift_tags.catalogue import MAX_COUNT

CLAMPED_SHARE = 0.001  # of a tag's span: an output this far out of range is a rounding error

_SINGLE = struct.Struct("f")
_SINGLE_MAX = 3.4028234663852886e38


@dataclass(frozen=True, eq=False)
class Variable:
    """A variable of an IEC 61131-3 program, an FMU or a PLC's server, as far as the binding needs to know it."""

    name: str
    type: type  # of its value: bool, int, float or str
    reads: bool = True  # the program uses its value
    writes: bool = True  # the program gives it a value
    settable: bool = True  # a value can be put into it from outside; not so an FMU's output
    limits: tuple[int, int] | None = None  # of an integer; (0, n) for a text of at most n characters
    single: bool = False  # a float of 32 bits
    per_second: float | None = None  # a duration, with this many counts to the second
    choices: tuple[tuple[str, Any], ...] = ()  # an enumeration: each name with the value that stands for it
    initial: Any = None
    address: str = ""
    path: str = ""  # its full name, if that is longer
    place: str = ""  # the file and the line of its declaration
    key: Any = None  # whatever its owner needs to reach it


class Port:
    """One tag tied to one variable. Raises ValueError if their types do not go together."""

    def __init__(self, tag: Tag, variable: Variable, scaling: Scaling | None = None, invert: bool = False) -> None:
        self.tag, self.variable = tag, variable
        self.to_raw: Callable[[Any], Any] | None  # None if the tag's value is the variable's as it is
        self.to_tag: Callable[[Any], Any]
        if variable.choices:
            self.to_raw, self.to_tag = _enumerated(tag, variable)
        elif variable.type is str:
            self.to_raw, self.to_tag = _text(tag, variable)
        elif tag.type is float:
            self.to_raw, self.to_tag = _analog(tag, variable, scaling)
        else:
            self.to_raw, self.to_tag = _discrete(tag, variable, invert)

    def raw(self, value: Value) -> Any:
        """Convert a tag's value to the variable's."""
        return self.to_raw(value) if self.to_raw else value

    def value(self, raw: Any) -> Value:
        """Convert the variable's value to the tag's. Raises ValueError if the tag does not accept it."""
        tag, value = self.tag, self.to_tag(raw)
        if tag.type is float and tag.low is not None and tag.high is not None:
            nearest = min(max(value, tag.low), tag.high)
            if abs(value - nearest) <= CLAMPED_SHARE * (tag.high - tag.low):
                return float(nearest)
        return tag.coerce(value)


_Conversions = tuple[Callable[[Any], Any] | None, Callable[[Any], Any]]


def _mismatch(tag: Tag, variable: Variable) -> ValueError:
    wanted = {float: "a number", int: "a whole number", bool: "true or false", str: "a text"}
    kind = "an enumeration" if variable.choices else "a duration" if variable.per_second else wanted[variable.type]
    return ValueError(f"{variable.name} holds {kind}, but {tag.name} is {wanted[tag.type]}")


def _storing(variable: Variable) -> Callable[[Any], Any]:
    """A number that does not fit stops at the end of the variable's range, as in an analog input card."""
    if variable.type is int:
        low, high = variable.limits or (-math.inf, math.inf)
        return lambda number: min(max(round(number), low), high)
    if variable.single:
        pack, unpack = _SINGLE.pack, _SINGLE.unpack
        return lambda number: unpack(pack(number if abs(number) < _SINGLE_MAX else math.inf * number))[0]
    return variable.type


def _analog(tag: Tag, variable: Variable, scaling: Scaling | None) -> _Conversions:
    if variable.type is bool:
        if scaling is None and (tag.kind is not Kind.OUTPUT or tag.unit != "%"):
            raise _mismatch(tag, variable)
        off, on = (scaling.low, scaling.high) if scaling else (0.0, 100.0)  # a valve that is only opened and shut
        if scaling and scaling.raw_min > scaling.raw_max:
            off, on = on, off
        return lambda value: abs(value - on) < abs(value - off), lambda raw: on if raw else off
    if variable.per_second:
        if tag.unit != "s":
            raise _mismatch(tag, variable)
        scaling = Scaling(0.0, variable.per_second, 0.0, 1.0)
    store = _storing(variable)
    if scaling is None:
        return None if store is float else store, float
    to_raw = scaling.to_raw
    return lambda value: store(to_raw(value)), scaling.to_tag


def _discrete(tag: Tag, variable: Variable, invert: bool) -> _Conversions:
    """A number stands for a choice by its place in the list, so Manual is 1 or true."""
    store, choices = _storing(variable), tag.choices
    if variable.per_second:
        raise _mismatch(tag, variable)
    if tag.type is bool:
        same = variable.type is bool and not invert
        return None if same else lambda value: store(value != invert), lambda raw: bool(raw) != invert
    if tag.type is str and len(choices) == 2:
        return lambda value: store((value == choices[1]) != invert), lambda raw: choices[bool(raw) != invert]
    if tag.name == "Controller.Heartbeat":  # it may toggle, or wrap round
        return store, lambda raw: int(raw) % (MAX_COUNT + 1) if math.isfinite(raw) else raw
    if tag.type is str or variable.type is bool:
        raise _mismatch(tag, variable)
    return store, lambda raw: raw


def _text(tag: Tag, variable: Variable) -> _Conversions:
    if tag.type is not str:
        raise _mismatch(tag, variable)
    length = variable.limits[1] if variable.limits else None
    return lambda value: value[:length], str


def _enumerated(tag: Tag, variable: Variable) -> _Conversions:
    """An enumeration stands for a text or a code by its names, in any letter case and with any underscores."""
    if tag.type is not str and not tag.choices:
        raise _mismatch(tag, variable)
    spellings = {name.lower(): name for name in tag.choices or (STATE_NAMES if tag.name == "Controller.State" else ())}
    values: dict[Any, Value] = {}
    for name, raw in variable.choices:
        text = spellings.get(name.lower().replace("_", ""), name)
        if tag.choices and text not in tag.choices:
            raise ValueError(f"{variable.name} may be {name}, but {tag.name} is one of {', '.join(tag.choices)}")
        values[raw] = text if tag.type is str else tag.choices.index(text)
    raws, first = {value: raw for raw, value in values.items()}, variable.choices[0][1]
    return lambda value: raws.get(value, first), lambda raw: values.get(raw, raw)
