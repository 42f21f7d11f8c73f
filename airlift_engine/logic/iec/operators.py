"""The operators, on checked values."""

from airlift_engine.logic.iec.datatypes import ANY_INT, ANY_LABEL, ANY_REAL, BOOL, ELEMENTARY, LREAL, TIME, Kind, Type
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
    settled,
    wrapped,
)

COMPARISONS = {"=": "==", "<>": "!=", "<": "<", ">": ">", "<=": "<=", ">=": ">="}
_LOGIC = {"AND": ("and", "&"), "&": ("and", "&"), "OR": ("or", "|"), "XOR": ("!=", "^")}
_CLOCK_SUMS = {
    ("TIME", "+", "TIME"): "TIME", ("TOD", "+", "TIME"): "TOD", ("DT", "+", "TIME"): "DT", ("DATE", "+", "TOD"): "DT",
    ("TIME", "+", "TOD"): "TOD", ("TIME", "+", "DT"): "DT",
    ("TIME", "-", "TIME"): "TIME", ("TOD", "-", "TIME"): "TOD", ("DT", "-", "TIME"): "DT",
    ("DATE", "-", "DATE"): "TIME", ("TOD", "-", "TOD"): "TIME", ("DT", "-", "DT"): "TIME",
}  # fmt: skip
_FAR_OUT = 1 << 130  # wrapping is put off no further than this


def binary(coder: Coder, a: Value, sign: str, b: Value) -> Value:
    """`a sign b`, where the sign is in capitals."""
    if sign in COMPARISONS:
        result = _comparison(a, sign, b)
    elif sign in _LOGIC:
        result = _logic(a, sign, b)
    elif a.type.numeric and b.type.numeric:
        result = _power(a, b) if sign == "**" else _arithmetic(a, sign, b)
    else:
        result = _on_time(a, sign, b)
    return coder.folded(result, a, b)


def unary(coder: Coder, sign: str, a: Value) -> Value:
    """`+a`, `-a` or `NOT a`."""
    type = plain(a.type)
    if sign == "NOT" and type.kind is Kind.BOOL:
        result = of_type(f"(not {a.code})", BOOL)
    elif sign == "NOT" and type is ANY_INT:
        return Value(f"(~{a.code})", type, ~a.high, ~a.low)  # not a constant: its width is not known yet
    elif sign == "NOT" and type.whole:
        result = wrapped(Value(f"(~{a.code})", type, ~a.high, ~a.low), type)
    elif sign != "NOT" and (type.numeric or type is TIME):
        result = a if sign == "+" else Value(f"(-{a.code})", type, -a.high, -a.low, wide=a.wide)
    else:
        raise Misuse(f"{sign} cannot be applied to {a.type.name}")
    return coder.folded(result, a)


def operand(value: Value, type: Type) -> Value:
    """The value as an operation in the common type takes it: still unwrapped, or unrounded."""
    if type.whole and value.type.whole:
        if value.type.bits < type.bits:
            value = settled(value)
        return Value(value.code, type, value.low, value.high, value.constant)
    if type.kind is Kind.STRING or value.wide and type.kind is Kind.REAL:
        return value
    return converted(value, type)


def _comparison(a: Value, sign: str, b: Value) -> Value:
    type = common_type(a, b)
    if type.depth or type is ANY_LABEL:
        raise Misuse(f"{a.type.name} cannot be compared")
    # After r := 0.1, r = 0.1 holds: a literal is rounded as the REAL that it is compared with.
    a, b = (
        rounded("", type, x.constant) if x.type is ANY_REAL and x.constant is not None and not other.wide else x
        for x, other in ((a, b), (b, a))
    )
    return of_type(f"({settled(operand(a, type)).code} {COMPARISONS[sign]} {settled(operand(b, type)).code})", BOOL)


def _logic(a: Value, sign: str, b: Value) -> Value:
    if not all(x.type.whole or x.type.kind is Kind.BOOL for x in (a, b)):
        raise _unsuited(a, sign, b)
    type = common_type(a, b)
    a, b = operand(a, type), operand(b, type)
    if type is BOOL:
        return of_type(f"({a.code} {_LOGIC[sign][0]} {b.code})", BOOL)
    top = 1 << max(bound.bit_length() for bound in (a.low, a.high, b.low, b.high))
    low, high = 0 if a.low >= 0 <= b.low else -top, top - 1
    if _LOGIC[sign][1] == "&" and (masks := [x.high for x in (a, b) if x.low >= 0]):
        low, high = 0, min(masks)
    return Value(f"({a.code} {_LOGIC[sign][1]} {b.code})", type, low, high)


def _arithmetic(a: Value, sign: str, b: Value) -> Value:
    type = common_type(a, b)
    a, b = operand(a, type), operand(b, type)
    if type.whole:
        return _on_whole(a, sign, b, type)
    if sign == "MOD":
        raise Misuse("MOD takes whole numbers")
    code = f"({a.code} {sign} {b.code})"
    return Value(code, type, wide=True) if a.wide or b.wide else rounded(code, type)


def _on_whole(a: Value, sign: str, b: Value, type: Type) -> Value:
    if sign in ("/", "MOD"):
        a, b = settled(a), settled(b)
        size = max(-a.low, a.high)
        natural = a.low >= 0 <= b.low
        if sign == "/":
            code = f"({a.code} // {b.code})" if natural else f"quotient({a.code}, {b.code})"
            return Value(code, type, 0 if natural else -size, size)
        size = min(size, max(-b.low, b.high))
        code = f"({a.code} % {b.code})" if natural and b.low else f"remainder({a.code}, {b.code})"
        return Value(code, type, 0 if a.low >= 0 else -size, size)
    if sign == "*":
        bounds = [x * y for x in (a.low, a.high) for y in (b.low, b.high)]
    else:
        bounds = [a.low + b.low, a.high + b.high] if sign == "+" else [a.low - b.high, a.high - b.low]
    result = Value(f"({a.code} {sign} {b.code})", type, min(bounds), max(bounds))
    return settled(result) if max(-result.low, result.high) > _FAR_OUT else result


def _power(a: Value, b: Value) -> Value:
    type = plain(a.type) if a.type.kind is Kind.REAL else ANY_REAL
    return Value(f"power({operand(a, LREAL).code}, {operand(b, LREAL).code})", type, wide=type is not LREAL)


def _on_time(a: Value, sign: str, b: Value) -> Value:
    if name := _CLOCK_SUMS.get((a.type.base, sign, b.type.base)):
        return _on_whole(a, sign, b, ELEMENTARY[name])
    if sign == "*" and a.type.numeric:
        a, b = b, a
    if a.type.kind is not Kind.TIME or sign not in ("*", "/") or not b.type.numeric:
        raise _unsuited(a, sign, b)
    if b.type.whole:
        return _on_whole(a, sign, settled(b), TIME)
    return Value(f"nearest({settled(a).code} {sign} {exact(b).code})", TIME, -(1 << 64), 1 << 64)


def _unsuited(a: Value, sign: str, b: Value) -> Misuse:
    hint = "; join strings with CONCAT" if sign == "+" and a.type.kind is Kind.STRING else ""
    return Misuse(f"{sign} cannot be applied to {a.type.name} and {b.type.name}{hint}")
