"""All that generated code can call. It gets none of Python's built-in functions but these."""

import math
import re
from array import array
from collections.abc import Callable
from typing import Any

from airlift_engine.logic.iec import literals

STATEMENTS_PER_CYCLE = 5_000_000
MAX_STRING_LENGTH = 32_767
_LEADING_REAL = re.compile(r"\s*[-+]?(\d+\.?\d*|\.\d+)(E[-+]?\d+)?", re.IGNORECASE | re.ASCII)
_LEADING_INTEGER = re.compile(r"\s*([-+]?)((?:2|8|16)#[0-9A-F_]+|\d[\d_]*)", re.IGNORECASE | re.ASCII)


class Fault(ArithmeticError):
    """An operation has no result."""


def namespace(constants: list[Any]) -> dict[str, Any]:
    """The globals for one run of generated code. `K` holds the strings and initial values that it refers to."""
    return {"__builtins__": {}, **_HELPERS, "single": rounder(), "K": constants}


def rounder() -> Callable[[float], float]:
    """A function that rounds to a REAL. Each thread needs its own."""
    cell = array("f", [0.0])

    def single(value: float) -> float:
        cell[0] = value
        return cell[0]

    return single


def clone(value: list[Any]) -> list[Any]:
    """A copy of an array, structure or block that shares no list with it."""
    return [clone(part) if type(part) is list else part for part in value]


def copy(target: list[Any], source: list[Any]) -> None:
    """Assign in place, so that whatever refers to a part of the target stays valid."""
    for index, part in enumerate(source):
        if type(part) is list:
            copy(target[index], part)
        else:
            target[index] = part


def _overrun(spent: int, left: int) -> None:
    """Blame the loop that used most of the budget, not a short one inside it that happened to use the last of it."""
    if spent > STATEMENTS_PER_CYCLE // 2 or left < -STATEMENTS_PER_CYCLE:
        raise Fault(f"endless loop: one cycle has run more than {STATEMENTS_PER_CYCLE:,} statements")


def _outside(index: int, low: int, high: int) -> None:
    raise Fault(f"the index {index} is out of the range {low}..{high}")


def _quotient(a: int, b: int) -> int:
    return a // b if (a < 0) == (b < 0) else -(-a // b)


def _remainder(a: int, b: int) -> int:
    return a - b * _quotient(a, b) if b else 0  # the standard defines x MOD 0 as 0


def _nearest(value: float) -> int:
    return round(value) if abs(value) < 2.0**64 else 0


def _truncated(value: float) -> int:
    return int(value) if abs(value) < 2.0**64 else 0


def _total(function: Callable[[float], float]) -> Callable[[float], float]:
    """The function as IEEE 754 has it: NaN or an infinity where Python raises."""

    def total(value: float) -> float:
        try:
            return function(value)
        except OverflowError:
            return math.inf
        except ValueError:
            return -math.inf if value == 0.0 else math.nan

    return total


def _power(base: float, exponent: float) -> float:
    try:
        return math.pow(base, exponent)
    except (OverflowError, ValueError) as error:
        if isinstance(error, ValueError) and base:
            return math.nan
        return math.copysign(math.inf, base) if exponent % 2 == 1 else math.inf


def _rotated(value: int, by: int, bits: int) -> int:
    by %= bits
    return (value << by | value >> bits - by) & (1 << bits) - 1


def _selected(index: int, *values: Any) -> Any:
    if not 0 <= index < len(values):
        _outside(index, 0, len(values) - 1)
    return values[index]


def _attempt(function: Callable[[], Any], default: Any) -> tuple[Any, bool]:
    try:
        return function(), True
    except ArithmeticError:
        return default, False


def _from_bcd(value: int) -> int:
    if not (digits := f"{value:x}").isdigit():
        raise Fault(f"16#{value:X} is not a BCD number")
    return int(digits)


def _text_to_integer(text: str) -> int:
    match = _LEADING_INTEGER.match(text)
    try:
        return (-1 if match[1] == "-" else 1) * literals.integer(match[2]) if match else 0
    except ValueError:
        return 0


def _text_to_real(text: str) -> float:
    match = _LEADING_REAL.match(text)
    return float(match[0]) if match and "#" not in text else float(_text_to_integer(text))


def _text_to_time(text: str, unit: int) -> int:
    try:
        return literals.moment(text.strip())[1]
    except ValueError:
        return _nearest(_text_to_real(text) * unit)


def _time_to_text(value: int) -> str:
    """As matiec writes it: from the days down to the last unit that is not zero."""
    rest, text = abs(value), "T#-" if value < 0 else "T#"
    for unit, seconds in (("d", 86_400), ("h", 3600), ("m", 60), ("s", 1)):
        amount, rest = divmod(rest, seconds * literals.SECOND)
        text += f"{amount}{unit}"
        if not rest:
            return text
    return f"{text}{rest / 1e6:g}ms"


def _replaced(text: str, new: str, length: int, position: int) -> str:
    if length < 0 or position < 0:
        return ""
    start = max(position - 1, 0)
    return (text[:start] + new + text[start + length :])[:MAX_STRING_LENGTH]


_HELPERS: dict[str, Any] = {
    "INF": math.inf,
    "NAN": math.nan,
    "abs": abs,
    "float": float,
    "len": len,
    "max": max,
    "min": min,
    "put": list.__setitem__,
    "clone": clone,
    "copy": copy,
    "overrun": _overrun,
    "outside": _outside,
    "attempt": _attempt,
    "quotient": _quotient,
    "remainder": _remainder,
    "nearest": _nearest,
    "truncated": _truncated,
    "power": _power,
    "rotated": _rotated,
    "selected": _selected,
    **{name: _total(getattr(math, name)) for name in ("sqrt", "exp", "sin", "cos", "tan", "asin", "acos", "atan")},
    "ln": _total(math.log),
    "log": _total(math.log10),
    "from_bcd": _from_bcd,
    "to_bcd": lambda value: int(str(abs(value)), 16),
    "text_to_bool": lambda text: text.upper() in ("1", "TRUE"),
    "text_to_integer": _text_to_integer,
    "text_to_real": _text_to_real,
    "text_to_time": _text_to_time,
    "bool_to_text": lambda value: "TRUE" if value else "FALSE",
    "integer_to_text": str,
    "bits_to_text": lambda value: f"16#{value:x}",
    "real_to_text": lambda value: f"{value:.10g}",
    "time_to_text": _time_to_text,
    "moment_to_text": literals.moment_text,
    "left": lambda text, length: text[: max(length, 0)],
    "right": lambda text, length: text[-length:] if length > 0 else "",
    "mid": lambda text, length, position: text[position - 1 : position - 1 + length] if length > 0 < position else "",
    "concat": lambda *texts: "".join(texts)[:MAX_STRING_LENGTH],
    "insert": lambda text, new, position: _replaced(text, new, 0, position + 1) if position >= 0 else "",
    "delete": lambda text, length, position: _replaced(text, "", length, position),
    "replace": _replaced,
    "find": lambda text, part: text.find(part) + 1 if part else 0,
}
