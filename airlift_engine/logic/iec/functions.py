"""The standard functions, on checked values."""

import functools
import itertools
import re
from collections.abc import Callable
from typing import NamedTuple

from airlift_engine.logic.iec.conversions import cast
from airlift_engine.logic.iec.datatypes import (
    ANY_INT,
    ANY_REAL,
    BOOL,
    ELEMENTARY,
    LINT,
    LREAL,
    STRING,
    TIME,
    Kind,
    Type,
)
from airlift_engine.logic.iec.operators import COMPARISONS, binary, unary
from airlift_engine.logic.iec.runtime import MAX_STRING_LENGTH
from airlift_engine.logic.iec.values import (
    Coder,
    Misuse,
    Value,
    common_type,
    converted,
    exact,
    of_type,
    plain,
    rounded,
    wrapped,
)

MAX_INPUTS = 64
SELECTORS = ("G", "K", "N", "L", "P")  # the inputs whose types have nothing to do with the result's
Builder = Callable[..., Value]  # takes a Coder and the inputs


class Standard(NamedTuple):
    """A standard function. If it is extensible, further inputs go on counting from the last one's number."""

    inputs: tuple[str, ...]
    build: Builder
    extensible: bool = False
    may_fail: bool = False  # then a connected ENO goes FALSE, and the run goes on

    def names(self, count: int) -> list[str]:
        """The names of the inputs, in a call that gives this many."""
        more = range(1, min(count, MAX_INPUTS) - len(self.inputs) + 1) if self.extensible else ()
        return [*self.inputs, *(f"IN{int(self.inputs[-1][2:]) + step}" for step in more)]


def _need(value: Value, suits: bool, wanted: str) -> Value:
    if not suits:
        raise Misuse(f"expected {wanted}, found {value.type.name}")
    return exact(value)


def _whole(value: Value) -> Value:
    return _need(value, value.type.whole, "a whole number")


def _alike(*values: Value) -> list[Value]:
    """The inputs in their common type. Strings keep their lengths."""
    type = common_type(*values)
    return list(values) if type.kind is Kind.STRING else [converted(value, type) for value in values]


def _one_of(code: str, values: list[Value]) -> Value:
    low, high = min(value.low for value in values), max(value.high for value in values)
    return Value(code, common_type(*values), low, high, wide=values[0].wide)


def _codes(values: list[Value]) -> str:
    return ", ".join(value.code for value in values)


def _operation(sign: str) -> Builder:
    def build(coder: Coder, *values: Value) -> Value:
        inputs = _alike(*values) if sign != "**" and all(x.type.numeric for x in values) else map(exact, values)
        return exact(functools.reduce(lambda a, b: binary(coder, a, sign, b), inputs))

    return build


def _comparison(sign: str) -> Builder:
    def build(coder: Coder, *values: Value) -> Value:
        binary(coder, values[0], sign, values[1])  # refuses what cannot be compared
        return of_type("(" + f" {COMPARISONS[sign]} ".join(value.code for value in _alike(*values)) + ")", BOOL)

    return build


def _real_function(name: str) -> Builder:
    def build(coder: Coder, value: Value) -> Value:
        type = plain(value.type) if value.type.kind is Kind.REAL else ANY_REAL
        return rounded(f"{name}({_need(value, value.type.numeric, 'a number').code})", type)

    return build


def _absolute(coder: Coder, value: Value) -> Value:
    value = _need(value, value.type.numeric or value.type.kind is Kind.TIME, "a number")
    result = Value(f"abs({value.code})", value.type, 0, max(-value.low, value.high), wide=value.wide)
    return result if value.type.kind is Kind.REAL else wrapped(result, value.type)


def _shift(name: str) -> Builder:
    def build(coder: Coder, value: Value, by: Value) -> Value:
        by = _whole(by)
        if value.type.kind is Kind.BOOL:
            return value if name[0] == "R" else of_type(f"({value.code} and {by.code} == 0)", BOOL)
        value = _whole(value)
        type, code = value.type, value.code
        if name[0] == "R":
            if type is ANY_INT:
                raise Misuse("the width of a bare number is not known; write its type, as in BYTE#1")
            code = f"rotated({code} & {type.high - type.low}, {'-' if name == 'ROR' else ''}{by.code}, {type.bits})"
            return wrapped(Value(code, type, 0, type.high - type.low), type)
        count = by.code if 0 <= by.low <= by.high <= 64 else f"min({by.code} & {(1 << 64) - 1}, 64)"
        if name == "SHR":
            return Value(f"({code} >> {count})", type, min(value.low, 0), max(value.high, 0))
        return wrapped(Value(f"({code} << {count})", type, min(value.low, 0) << 64, max(value.high, 0) << 64), type)

    return build


def _ordered(*values: Value) -> list[Value]:
    return _alike(*(_need(x, not x.type.depth, "an elementary type") if x.type.depth else x for x in values))


def _extreme(name: str) -> Builder:
    def build(coder: Coder, *values: Value) -> Value:
        inputs = _ordered(*values)
        return _one_of(f"{name}({_codes(inputs)})", inputs)

    return build


def _limit(coder: Coder, *values: Value) -> Value:
    inputs = _ordered(*values)
    (low, low_again), (value, value_again), (high, high_again) = (coder.pinned(x.code) for x in inputs)
    inside = f"({value_again} if {value_again} < {high} else {high_again})"
    return _one_of(f"({inside} if {low} < {value} else {low_again})", inputs)


def _select(coder: Coder, switch: Value, *values: Value) -> Value:
    inputs = _alike(*values)
    return _one_of(f"({inputs[1].code} if {converted(switch, BOOL).code} else {inputs[0].code})", inputs)


def _multiplex(coder: Coder, index: Value, *values: Value) -> Value:
    inputs = _alike(*values)
    return _one_of(f"selected({_whole(index).code}, {_codes(inputs)})", inputs)


def _on_text(name: str, texts: int) -> Builder:
    """A function whose first inputs are strings, and whose others are whole numbers."""

    def build(coder: Coder, *values: Value) -> Value:
        if name == "concat" and values[0].type.kind is Kind.MOMENT:
            return _operation("+")(coder, *values)
        strings = [x if x.type.kind is Kind.STRING else _need(x, False, "a string") for x in values[:texts]]
        code = f"{name}({_codes([*strings, *map(_whole, values[texts:])])})"
        if name in ("len", "find"):
            return Value(code, ANY_INT, 0, MAX_STRING_LENGTH)
        *_, length = itertools.accumulate(x.high for x in strings)
        return Value(code, common_type(*strings), 0, length)

    return build


def _truncate(coder: Coder, value: Value) -> Value:
    return Value(f"truncated({converted(exact(value), LREAL).code})", ANY_INT, -(1 << 64), 1 << 64)


_IN, _TWO = ("IN",), ("IN1", "IN2")
_REAL_FUNCTIONS = ("SQRT", "LN", "LOG", "EXP", "SIN", "COS", "TAN", "ASIN", "ACOS", "ATAN")
_SIGNS = {"GT": ">", "GE": ">=", "EQ": "=", "LE": "<=", "LT": "<", "NE": "<>"}
STANDARD = {
    **{name: Standard(_IN, _real_function(name.lower())) for name in _REAL_FUNCTIONS},
    **{name: Standard(_TWO, _comparison(sign), name != "NE") for name, sign in _SIGNS.items()},
    **{name: Standard(("IN", "N"), _shift(name)) for name in ("SHL", "SHR", "ROL", "ROR")},
    **{name: Standard(_TWO, _operation(name), extensible=True) for name in ("AND", "OR", "XOR")},
    "NOT": Standard(_IN, lambda coder, value: unary(coder, "NOT", value)),
    "ABS": Standard(_IN, _absolute),
    "ADD": Standard(_TWO, _operation("+"), extensible=True),
    "MUL": Standard(_TWO, _operation("*"), extensible=True),
    "SUB": Standard(_TWO, _operation("-")),
    "DIV": Standard(_TWO, _operation("/"), may_fail=True),
    "MOD": Standard(_TWO, _operation("MOD")),
    "EXPT": Standard(_TWO, _operation("**")),
    "MOVE": Standard(_IN, lambda coder, value: value if value.type.kind in (Kind.STRING, Kind.ENUM) else exact(value)),
    "TRUNC": Standard(_IN, _truncate),
    "SEL": Standard(("G", "IN0", "IN1"), _select),
    "MUX": Standard(("K", "IN0", "IN1"), _multiplex, extensible=True, may_fail=True),
    "MAX": Standard(_TWO, _extreme("max"), extensible=True),
    "MIN": Standard(_TWO, _extreme("min"), extensible=True),
    "LIMIT": Standard(("MN", "IN", "MX"), _limit),
    "LEN": Standard(_IN, _on_text("len", 1)),
    "LEFT": Standard(("IN", "L"), _on_text("left", 1)),
    "RIGHT": Standard(("IN", "L"), _on_text("right", 1)),
    "MID": Standard(("IN", "L", "P"), _on_text("mid", 1)),
    "CONCAT": Standard(_TWO, _on_text("concat", MAX_INPUTS), extensible=True),
    "INSERT": Standard((*_TWO, "P"), _on_text("insert", 2)),
    "DELETE": Standard(("IN", "L", "P"), _on_text("delete", 1)),
    "REPLACE": Standard((*_TWO, "L", "P"), _on_text("replace", 2)),
    "FIND": Standard(_TWO, _on_text("find", 2)),
    "TIME": Standard((), lambda coder: of_type("NOW", TIME)),
    "THE CLOCK IN MS": Standard((), lambda coder: wrapped(of_type("(NOW // 1000000)", LINT), ELEMENTARY["UDINT"])),
}
_TYPE = "|".join(sorted(ELEMENTARY, key=len, reverse=True))
_CONVERSION = re.compile(rf"(?:({_TYPE})_)?(BCD_TO|TO_BCD|TO|TRUNC)(?:_({_TYPE}))?")
_TYPED = re.compile(rf"([A-Z]+)_({_TYPE})(?:_({_TYPE}))?")


def standard_function(name: str) -> Standard | None:
    """The function of this name in capitals, which may give types: ADD, ADD_INT, SUB_DT_TIME, INT_TO_REAL, TO_REAL."""
    if name in STANDARD:
        return STANDARD[name]
    if (match := _CONVERSION.fullmatch(name)) and (match[3] or match[1] and match[2] == "TO_BCD"):
        build = functools.partial(_conversion, ELEMENTARY.get(match[1]), match[2], ELEMENTARY.get(match[3], ANY_INT))
        return Standard(_IN, build, may_fail=match[2] == "BCD_TO")
    if (match := _TYPED.fullmatch({"MULTIME": "MUL_TIME", "DIVTIME": "DIV_TIME"}.get(name, name))) and match[
        1
    ] in STANDARD:
        general, first = STANDARD[match[1]], ELEMENTARY[match[2]]
        second = None if first is TIME and match[1] in ("MUL", "DIV") else ELEMENTARY.get(match[3], first)
        return general._replace(build=functools.partial(_typed, general, first, second))
    return None


def _conversion(source: Type | None, how: str, target: Type, coder: Coder, value: Value) -> Value:
    if source and not (source.kind is value.type.kind is Kind.STRING or source.whole and value.type.labels):
        value = converted(value, source)
    if how == "TO":
        return cast(coder, value, target)
    if not target.whole:
        raise Misuse(f"it gives a whole number, not {target.name}")
    if how == "TRUNC":
        return wrapped(_truncate(coder, value), target)
    code = f"{'from' if how == 'BCD_TO' else 'to'}_bcd({_whole(value).code})"
    return wrapped(Value(code, ANY_INT, 0, 1 << 160), target)


def _typed(general: Standard, first: Type, second: Type | None, coder: Coder, *values: Value) -> Value:
    types = itertools.chain([first], itertools.repeat(second))
    inputs = []
    for name, value in zip(general.names(len(values)), values, strict=True):
        type = None if name in SELECTORS else next(types)
        inputs.append(value if type is None or type is STRING else converted(value, type))
    return general.build(coder, *inputs)
