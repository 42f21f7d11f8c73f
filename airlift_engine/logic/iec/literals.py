"""Reads literals, and writes values as text. Raises ValueError with the reason."""

import datetime
import math
import re
from fractions import Fraction

SECOND = 10**9
DAY = 86_400 * SECOND
_UNITS = {"d": DAY, "h": 3600 * SECOND, "m": 60 * SECOND, "s": SECOND, "ms": 10**6, "us": 1000, "ns": 1}
_PART = re.compile(r"(\d{1,30}(?:\.\d{1,30})?)(ms|us|ns|d|h|m|s)")
_DATE, _TIME_OF_DAY = r"(\d{1,4})-(\d\d?)-(\d\d?)", r"(\d\d?):(\d\d?)(?::(\d\d?(?:\.\d{1,30})?))?"
_MOMENTS = {"DATE": _DATE, "TOD": _TIME_OF_DAY, "DT": f"{_DATE}-{_TIME_OF_DAY}"}
_PREFIXES = {"T": "TIME", "LT": "TIME", "LTIME": "TIME", "D": "DATE", "TIME_OF_DAY": "TOD", "DATE_AND_TIME": "DT"}
_EXAMPLES = {"TIME": "T#1m30s", "DATE": "D#2030-12-31", "TOD": "TOD#23:59:30", "DT": "DT#2030-12-31-23:59:30"}
_EPOCH = datetime.date(1970, 1, 1)
_ESCAPES = {"$": "$", "'": "'", '"': '"', "L": "\n", "N": "\n", "P": "\f", "R": "\r", "T": "\t"}


def integer(text: str) -> int:
    """The value of 1_000, 16#FF or 2#1010."""
    base, _, digits = text.replace("_", "").rpartition("#")
    allowed = {"": "[0-9]", "10": "[0-9]", "2": "[01]", "8": "[0-7]", "16": "[0-9A-Fa-f]"}.get(base)
    if allowed is None or not re.fullmatch(allowed + "+", digits):
        raise ValueError("is not a number in base 2, 8, 10 or 16")
    if len(digits) > 200 or (value := int(digits, int(base or 10))) >> 64:
        raise ValueError("does not fit in 64 bits")
    return value


def real(text: str) -> float:
    """The value of 1_000.5E-3."""
    if math.isinf(value := float(text.replace("_", ""))):
        raise ValueError("is too large for LREAL")
    return value


def string(text: str) -> str:
    """The characters between the quotes, with $N, $41 and the like resolved."""

    def resolved(escape: re.Match[str]) -> str:
        if escape[1]:
            return chr(int(escape[1], 16))
        if escape[2].upper() not in _ESCAPES:
            raise ValueError("has a $ that begins no known escape; write $$ for the sign itself")
        return _ESCAPES[escape[2].upper()]

    digits = 4 if text[0] == '"' else 2
    return re.sub(rf"\$(?:([0-9A-Fa-f]{{{digits}}})|(.))", resolved, text[1:-1])


def moment(text: str) -> tuple[str, int]:
    """The type of a duration, date or time of day, and its value in nanoseconds."""
    prefix, _, rest = text.upper().replace(" ", "").partition("#")
    name = _PREFIXES.get(prefix, prefix)
    try:
        return name, _duration(rest.lower().replace("_", "")) if name == "TIME" else _point_in_time(name, rest)
    except (ValueError, KeyError):
        raise ValueError(f"is not a valid {name}, such as {_EXAMPLES.get(name)}") from None


def _duration(text: str) -> int:
    digits = text.lstrip("+-")
    if not digits or len(digits) > 200 or _PART.sub("", digits):
        raise ValueError
    total = Fraction()
    for amount, unit in _PART.findall(digits):
        total += Fraction(amount) * _UNITS[unit]
    if total >= 1 << 63:
        raise ValueError
    return -round(total) if text[0] == "-" else round(total)


def _point_in_time(name: str, text: str) -> int:
    if not (match := re.fullmatch(_MOMENTS[name], text)):
        raise ValueError
    parts, total = match.groups(), 0
    if name != "TOD":
        total += (datetime.date(*map(int, parts[:3])) - _EPOCH).days * DAY
    if name != "DATE":
        hours, minutes, seconds = int(parts[-3]), int(parts[-2]), Fraction(parts[-1] or 0)
        datetime.time(hours, minutes, int(seconds))
        total += round((3600 * hours + 60 * minutes + seconds) * SECOND)
    return total


def duration_text(value: int) -> str:
    """A duration as people write it: T#1m30s."""
    rest, parts = abs(value), []
    for unit, length in _UNITS.items():
        amount, rest = divmod(rest, length)
        if amount:
            parts.append(f"{amount}{unit}")
    return f"T#{'-' if value < 0 else ''}{''.join(parts) or '0s'}"


def moment_text(value: int, name: str) -> str:
    """A DATE, TOD or DT as a literal."""
    days, rest = divmod(value, DAY)
    cycles, days = divmod(days, 146_097)  # the calendar repeats after 400 years, and Python's ends in 9999
    day = _EPOCH + datetime.timedelta(days)
    date = f"{day.year + 400 * cycles}-{day.month:02}-{day.day:02}"
    minutes, rest = divmod(rest, 60 * SECOND)
    seconds = f"{rest / SECOND:09.6f}" if rest % SECOND else f"{rest // SECOND:02}"
    time = f"{minutes // 60:02}:{minutes % 60:02}:{seconds}"
    return {"DATE": f"D#{date}", "TOD": f"TOD#{time}", "DT": f"DT#{date}-{time}"}[name]
