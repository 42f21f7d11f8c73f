"""Types, and the variables that they are made of."""

import enum
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from airlift_engine.logic.iec.source import Place

DEFAULT_STRING_LENGTH = 126  # matiec's


class Kind(enum.Enum):
    """Families of types that the same operations suit."""

    BOOL = enum.auto()
    INTEGER = enum.auto()
    BITS = enum.auto()
    REAL = enum.auto()
    TIME = enum.auto()
    MOMENT = enum.auto()  # DATE, TOD and DT
    STRING = enum.auto()
    ENUM = enum.auto()
    ARRAY = enum.auto()
    STRUCT = enum.auto()
    BLOCK = enum.auto()  # an instance of a function block or a program


@dataclass(frozen=True, eq=False)
class Type:
    """A type. A value of an array, a structure or a block is a Python list; an array's is flat, last index fastest.

    `initial` holds layers to put over the zero value, one after the other. A layer is a plain value, or for a list a
    tuple of (first index, count, layer).
    """

    name: str
    kind: Kind
    base: str = ""  # the elementary type
    bits: int = 0
    low: int = 0
    high: int = 0  # for a string, its greatest length
    subrange: tuple[int, int] | None = None
    labels: Mapping[str, tuple[str, int]] = field(default_factory=dict)  # by name in capitals
    numbered: bool = False  # an enumeration whose numbers were given
    element: Any = None
    bounds: tuple[tuple[int, int], ...] = ()
    members: Mapping[str, "Member"] = field(default_factory=dict)  # by name in capitals, in the order of the list
    unit: str = ""  # of a block: its declaration's name in capitals
    size: int = 1  # in elementary values and lists
    depth: int = 0
    initial: tuple[Any, ...] = ()

    @property
    def whole(self) -> bool:
        """Whether it is an integer or a bit string other than BOOL."""
        return self.kind is Kind.INTEGER or self.kind is Kind.BITS

    @property
    def numeric(self) -> bool:
        """Whether it is a whole or a real number."""
        return self.whole or self.kind is Kind.REAL

    @property
    def count(self) -> int:
        """An array's number of elements."""
        return math.prod(high - low + 1 for low, high in self.bounds)

    def same(self, other: "Type") -> bool:
        """Whether values of the two are laid out alike and mean the same."""
        if self.kind is not other.kind:
            return False
        if self.kind is Kind.ARRAY:
            mine, theirs = self.element, other.element
            return self.bounds == other.bounds and mine.same(theirs) and mine.high == theirs.high
        if self.kind is Kind.ENUM:
            return self.labels == other.labels
        return self.members is other.members if self.depth else self.base == other.base


@dataclass(eq=False)
class Member:
    """A declared variable, or a part of a structure."""

    name: str
    type: Type
    section: str
    place: Place
    home: str = "s"  # the list that holds it in generated code: G for globals, s for an instance; "" for a local
    index: int = 0
    constant: bool = False
    retain: bool | None = None  # None: as what holds it
    location: str | None = None
    edge: str | None = None
    hidden: bool = False  # made by the compiler
    origin: "Member | None" = None  # the global that an external or a located variable stands for

    @property
    def code(self) -> str:
        """How the generated code of its own unit names it."""
        return f"{self.home}[{self.index}]" if self.home else f"v{self.index}"


def _whole(name: str, kind: Kind, bits: int, signed: bool) -> Type:
    low = -(1 << bits - 1) if signed else 0
    return Type(name, kind, name, bits, low, low + (1 << bits) - 1)


_WIDTHS = (8, 16, 32, 64)
_TYPES = [
    _whole("BOOL", Kind.BOOL, 1, False),
    *(_whole(f"{size}INT", Kind.INTEGER, bits, True) for size, bits in zip(("S", "", "D", "L"), _WIDTHS, strict=True)),
    *(
        _whole(f"U{size}INT", Kind.INTEGER, bits, False)
        for size, bits in zip(("S", "", "D", "L"), _WIDTHS, strict=True)
    ),
    *(
        _whole(name, Kind.BITS, bits, False)
        for name, bits in zip(("BYTE", "WORD", "DWORD", "LWORD"), _WIDTHS, strict=True)
    ),
    Type("REAL", Kind.REAL, "REAL", 32),
    Type("LREAL", Kind.REAL, "LREAL", 64),
    _whole("TIME", Kind.TIME, 64, True),
    *(_whole(name, Kind.MOMENT, 72, True) for name in ("DATE", "TOD", "DT")),  # nanoseconds to beyond the year 9999
    *(Type(name, Kind.STRING, name, high=DEFAULT_STRING_LENGTH, size=2) for name in ("STRING", "WSTRING")),
]
ELEMENTARY = {type.name: type for type in _TYPES}
ELEMENTARY |= {"TIME_OF_DAY": ELEMENTARY["TOD"], "DATE_AND_TIME": ELEMENTARY["DT"], "LTIME": ELEMENTARY["TIME"]}
BOOL, DINT, LINT, REAL, LREAL, TIME, STRING = (
    ELEMENTARY[name] for name in ("BOOL", "DINT", "LINT", "REAL", "LREAL", "TIME", "STRING")
)
# Of literals, and of results such as LEN's, which take their type from where they are used.
ANY_INT = Type("a whole number", Kind.INTEGER, "ANY_INT", 128, -(1 << 127), (1 << 127) - 1)
ANY_REAL = Type("a real number", Kind.REAL, "ANY_REAL", 64)
ANY_LABEL = Type("a name that several enumerations have", Kind.ENUM, "ANY_LABEL")
