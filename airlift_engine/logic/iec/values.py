"""A checked expression as Python code, and the conversions that need not be written."""

import math
import re
from dataclasses import dataclass
from typing import Any

from airlift_engine.logic.iec import runtime
from airlift_engine.logic.iec.datatypes import ANY_INT, ANY_LABEL, ANY_REAL, DINT, ELEMENTARY, LREAL, Kind, Type

_PLAIN = re.compile(r"\w+(\[\d+\]){0,3}|\(-[\d.]+\)|[\d.]+")


class Misuse(Exception):
    """An operation does not suit its operands. Whoever knows the line adds it."""


@dataclass(frozen=True, slots=True)
class Value:
    """Code that may stand as an operand anywhere, and its type.

    Like C, and so like matiec, an expression works on small integers in 32 bits and wraps only what it stores; and a
    REAL that has met a literal stays `wide`, unrounded, until it is stored. `low` and `high` bound a whole number as
    the code gives it, which tells when wrapping can be left out. For a string, `high` bounds its length.
    """

    code: str
    type: Type
    low: int = 0
    high: int = 0
    constant: Any = None
    wide: bool = False


def of_type(code: str, type: Type) -> Value:
    """Code that may give any value of the type."""
    return Value(code, type, type.low, type.high)


class Coder:
    """Names temporary variables and constants, and works out constant expressions."""

    def __init__(self) -> None:
        self.constants: list[Any] = []
        self.milliseconds = False  # whether a TIME converts to a number of milliseconds, not seconds
        self.converts_time = False
        self._namespace = runtime.namespace(self.constants)
        self._temporaries = 0

    def temporary(self) -> str:
        """A new name."""
        self._temporaries += 1
        return f"t{self._temporaries}"

    def pinned(self, code: str) -> tuple[str, str]:
        """Code for the first use of a value, and code for later uses that does not work it out again."""
        if _PLAIN.fullmatch(code):
            return code, code
        name = self.temporary()
        return f"({name} := {code})", name

    def stored(self, constant: Any) -> str:
        """Code for a string or a list, which never appears in the code itself."""
        self.constants.append(constant)
        return f"K[{len(self.constants) - 1}]"

    def constant(self, value: Any, type: Type) -> Value:
        """A known elementary value."""
        if isinstance(value, str):
            return Value(self.stored(value), type, 0, len(value), value)
        return number(value, type)

    def folded(self, value: Value, *operands: Value) -> Value:
        """The value as a constant, if its operands are constants. One that would fault is left to do so when run."""
        if value.constant is not None or any(operand.constant is None for operand in operands):
            return value
        try:
            exec(f"result = {value.code}", self._namespace)
        except ArithmeticError:
            return value
        known = self.constant(self._namespace["result"], value.type)
        return Value(known.code, known.type, known.low, known.high, known.constant, value.wide)


def number(value: float, type: Type) -> Value:
    """A known number or truth value."""
    if isinstance(value, float):
        code = repr(value) if math.isfinite(value) else "NAN" if math.isnan(value) else "INF" if value > 0 else "-INF"
        return Value(f"({code})" if code[0] == "-" else code, type, constant=value, wide=type is ANY_REAL)
    return Value(f"({value!r})" if value < 0 else repr(value), type, value, value, value)


def wrapped(value: Value, type: Type) -> Value:
    """A whole number in the type's width, whatever its own."""
    if type.low <= value.low and value.high <= type.high:
        return Value(value.code, type, value.low, value.high, value.constant)
    mask = type.high - type.low
    if value.constant is not None:
        return number((value.constant - type.low & mask) + type.low, type)
    if type.low:
        return of_type(f"(({value.code} + {-type.low} & {mask}) - {-type.low})", type)
    return of_type(f"({value.code} & {mask})", type)


def settled(value: Value) -> Value:
    """The value as an operation sees it that is not blind to wrapping, such as a comparison or a division."""
    type = value.type
    if not type.whole and type.kind not in (Kind.TIME, Kind.MOMENT):
        return value
    result = wrapped(value, DINT if type.bits < 32 else type)
    return Value(result.code, type, result.low, result.high, result.constant)


def exact(value: Value) -> Value:
    """The value as a variable of its own type would hold it."""
    return converted(value, plain(value.type))


def plain(type: Type) -> Type:
    """A number's type without its subrange or its own name."""
    return ELEMENTARY[type.base] if type.base in ELEMENTARY and type.kind is not Kind.STRING else type


def rounded(code: str, type: Type, constant: float | None = None) -> Value:
    """A float in the type's precision."""
    if constant is not None:
        return number(runtime.rounder()(constant) if type.bits == 32 else float(constant), type)
    return Value(f"single({code})" if type.bits == 32 else code, type, wide=type is ANY_REAL)


def widens(source: Type, target: Type) -> bool:
    """Whether a value of one type may stand for another with no conversion written."""
    if source.whole and target.whole:
        return source is ANY_INT or target is not ANY_INT and target.low <= source.low and source.high <= target.high
    if target.kind is Kind.REAL:
        return (
            source.whole
            or source is ANY_REAL
            or source.kind is Kind.REAL
            and source.bits <= target.bits
            and target is not ANY_REAL
        )
    if source.kind is Kind.ENUM:
        return (
            source is ANY_LABEL and target.kind is Kind.ENUM or source.numbered and target.whole or source.same(target)
        )
    return source.same(target) or source.base == "STRING" and target.base == "WSTRING"


def converted(value: Value, type: Type) -> Value:
    """The value as a variable of the type holds it. Raises Misuse if that needs a written conversion."""
    source = value.type
    if source is ANY_INT and type.kind is Kind.BOOL and 0 <= value.low <= value.high <= 1:
        return of_type(f"({value.code} != 0)", type) if value.constant is None else number(bool(value.constant), type)
    if not widens(source, type):
        known = source.base in ELEMENTARY and type.base in ELEMENTARY
        hint = f"; convert it with {source.base}_TO_{type.base}" if known else ""
        raise Misuse(f"expected {type.name}, found {source.name}{hint}")
    if source is ANY_LABEL:
        if value.constant not in type.labels:
            raise Misuse(f"{value.constant} is not a value of {type.name}; write its type before it, as in Type#Name")
        return number(type.labels[value.constant][1], type)
    if type.kind is Kind.REAL:
        return _real(value, type)
    if type.kind is Kind.STRING and value.high > type.high:
        text = None if value.constant is None else value.constant[: type.high]
        return Value(f"{value.code}[:{type.high}]", type, 0, type.high, text)
    if type.whole or type.kind in (Kind.TIME, Kind.MOMENT):
        return _whole(value, type)
    return value


def _real(value: Value, type: Type) -> Value:
    if value.type.whole:
        value = settled(value)
        if value.constant is None and max(-value.low, value.high) <= 1 << 24:
            return Value(f"float({value.code})", type)
        return rounded(f"float({value.code})", type, value.constant)
    if not value.wide:
        return Value(value.code, type, constant=value.constant)
    result = rounded(value.code, type, value.constant)
    if (
        value.type is ANY_REAL
        and value.constant is not None
        and math.isinf(result.constant) > math.isinf(value.constant)
    ):
        raise Misuse(f"{value.constant:g} is too large for REAL")
    return result


def _whole(value: Value, type: Type) -> Value:
    low, high = type.subrange or (type.low, type.high)
    if value.constant is not None and (value.type is ANY_INT or type.subrange) and not low <= value.constant <= high:
        raise Misuse(f"{value.constant} is out of the range of {type.name}, {low}..{high}")
    value = wrapped(settled(value) if value.type.bits < type.bits else value, type)
    if low <= value.low and value.high <= high:
        return value
    return Value(f"min(max({value.code}, {low}), {high})", type, low, high)


def common_type(*values: Value) -> Type:
    """The narrowest type that all of the values widen to."""
    first = values[0]
    for value in values[1:]:
        type = _shared(first, value)
        first = Value("", type, min(first.low, value.low), max(first.high, value.high))
    return plain(first.type)


def _shared(a: Value, b: Value) -> Type:
    for loose, firm in ((a, b), (b, a)):
        if loose.type is ANY_INT and firm.type.kind is Kind.BOOL:
            return firm.type
        if loose.type is ANY_INT and firm.type.whole and firm.type is not ANY_INT and loose.constant is not None:
            return _holding(firm.type, loose.constant, loose.constant) or firm.type
    if widens(b.type, a.type):
        return a.type
    if widens(a.type, b.type):
        return b.type
    if a.type.whole and b.type.whole and (type := _holding(a.type, b.type.low, b.type.high)):
        return type
    if a.type.kind is b.type.kind is Kind.REAL:
        return LREAL
    raise Misuse(f"{a.type.name} and {b.type.name} do not go together; convert one of them")


def _holding(type: Type, low: int, high: int) -> Type | None:
    wider = (type, ELEMENTARY["INT"], DINT, ELEMENTARY["LINT"])
    return next((t for t in wider if t.low <= min(low, type.low) and max(high, type.high) <= t.high), None)
