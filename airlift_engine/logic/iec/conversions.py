"""The conversions that a program writes, such as REAL_TO_INT."""

from airlift_engine.logic.iec.datatypes import ANY_INT, BOOL, LREAL, Kind, Type
from airlift_engine.logic.iec.literals import DAY, SECOND
from airlift_engine.logic.iec.values import Coder, Misuse, Value, converted, exact, of_type, rounded, wrapped

_TO_TEXT = {Kind.BOOL: "bool", Kind.INTEGER: "integer", Kind.BITS: "bits", Kind.REAL: "real", Kind.TIME: "time"}
_LONGEST_TEXT = 64


def cast(coder: Coder, value: Value, type: Type) -> Value:
    """The value in another elementary type."""
    value = exact(value)
    source, code = value.type, value.code
    if source.depth:
        raise Misuse(f"{source.name} cannot be converted to {type.name}")
    if type.kind is Kind.STRING:
        return _to_text(value, type)
    if source.kind is Kind.STRING:
        return _from_text(coder, code, type)
    if type.kind is Kind.BOOL:
        return of_type(f"({code} != 0)", BOOL)
    if _is_time(source) and _is_time(type):
        if source.base == "DT" and type.base in ("DATE", "TOD"):
            code = f"({code} // {DAY} * {DAY})" if type.base == "DATE" else f"({code} % {DAY})"
        return wrapped(of_type(code, source), type)
    if _is_time(source):
        unit = _unit(coder, source)
        return (
            rounded(f"({code} / {unit})", type)
            if type.kind is Kind.REAL
            else _unbounded(f"quotient({code}, {unit})", type)
        )
    if _is_time(type):
        scaled = f"({code} * {_unit(coder, type)})"
        return _unbounded(f"nearest{scaled}" if source.kind is Kind.REAL else scaled, type)
    if source.kind is Kind.REAL:
        if type.kind is Kind.REAL:
            return rounded(code, type) if type.bits < source.bits else Value(code, type)
        return _unbounded(f"nearest({code})" if type.low else f"max(nearest({code}), 0)", type)
    whole = Value(f"(+{code})" if source.kind is Kind.BOOL else code, ANY_INT, value.low, value.high)
    return converted(whole, type) if type.kind is Kind.REAL else wrapped(whole, type)


def _is_time(type: Type) -> bool:
    return type.kind in (Kind.TIME, Kind.MOMENT)


def _unit(coder: Coder, type: Type) -> int:
    """What the number 1 stands for. Dialects differ on TIME and TOD, and agree on dates."""
    if type.base not in ("TIME", "TOD"):
        return SECOND
    coder.converts_time = True
    return SECOND // 1000 if coder.milliseconds else SECOND


def _unbounded(code: str, type: Type) -> Value:
    return wrapped(of_type(code, ANY_INT), type)


def _to_text(value: Value, type: Type) -> Value:
    source = value.type
    if source.kind is Kind.STRING:
        return Value(value.code, type, 0, value.high)
    if source.kind is Kind.MOMENT:
        return Value(f"moment_to_text({value.code}, {source.base!r})", type, 0, _LONGEST_TEXT)
    return Value(f"{_TO_TEXT.get(source.kind, 'integer')}_to_text({value.code})", type, 0, _LONGEST_TEXT)


def _from_text(coder: Coder, code: str, type: Type) -> Value:
    if type.kind is Kind.BOOL:
        return of_type(f"text_to_bool({code})", BOOL)
    if type.kind is Kind.REAL:
        return cast(coder, Value(f"text_to_real({code})", LREAL), type)
    return _unbounded(
        f"text_to_time({code}, {_unit(coder, type)})" if _is_time(type) else f"text_to_integer({code})", type
    )
