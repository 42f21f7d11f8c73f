"""Builds the lists that hold a program's variables, and turns them into plain data and back."""

import math
from typing import Any

from airlift_engine.logic.iec.datatypes import Kind, Type
from airlift_engine.logic.iec.literals import duration_text, moment_text
from airlift_engine.logic.iec.runtime import clone

_ZEROS = {Kind.BOOL: False, Kind.REAL: 0.0, Kind.STRING: ""}
_EXACT_IN_JSON = 2**53


def initial_value(type: Type) -> Any:
    """A new value of this type."""
    value: Any
    if type.kind is Kind.ARRAY:
        element = initial_value(type.element)
        value = [clone(element) for _ in range(type.count)] if type.element.depth else [element] * type.count
    elif type.depth:
        value = [initial_value(member.type) for member in type.members.values()]
    else:
        value = _ZEROS.get(type.kind, 0)
    for layer in type.initial:
        value = overlaid(value, layer)
    return value


def overlaid(value: Any, layer: Any) -> Any:
    """The value with a layer of initial values put over it. A list is changed in place."""
    if not isinstance(layer, tuple):
        return layer
    for first, count, part in layer:
        for index in range(first, first + count):
            value[index] = overlaid(value[index], part)
    return value


def encoded(value: Any) -> Any:
    """The value as data that strict JSON holds exactly: NaN, infinities and long integers become text."""
    kind = type(value)
    if kind is list:
        return [encoded(part) for part in value]
    if kind is float and not math.isfinite(value) or kind is int and abs(value) > _EXACT_IN_JSON:
        return repr(value)
    return value


def decoded(data: Any, type: Type) -> Any:
    """The value that `encoded` was given. Raises ValueError or TypeError if the data is not of this type."""
    if type.depth:
        types = [type.element] * type.count if type.element else [member.type for member in type.members.values()]
        if not isinstance(data, list):
            raise TypeError
        return [decoded(part, part_type) for part, part_type in zip(data, types, strict=True)]
    if type.kind is Kind.REAL:
        return float(data)
    if type.kind is Kind.STRING:
        if isinstance(data, str) and len(data) <= type.high:
            return data
    elif type.low <= (value := int(data)) <= type.high:
        return bool(value) if type.kind is Kind.BOOL else value
    raise ValueError


def shown(value: Any, type: Type) -> Any:
    """An elementary value for people: a bool, an int, a finite float or text."""
    if type.kind is Kind.TIME:
        return duration_text(value)
    if type.kind is Kind.MOMENT:
        return moment_text(value, type.base)
    if type.kind is Kind.ENUM:
        return next((name for name, number in type.labels.values() if number == value), value)
    if type.base == "REAL" and math.isfinite(value):
        return float(f"{value:.7g}")
    return encoded(value)
