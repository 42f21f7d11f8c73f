"""What the names in a project stand for."""

import abc
import contextlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from lark import Token

from airlift_engine.logic.iec.datatypes import Member, Type
from airlift_engine.logic.iec.memory import initial_value
from airlift_engine.logic.iec.parser import Node, refuse_unsupported, short, where
from airlift_engine.logic.iec.source import Mistake
from airlift_engine.logic.iec.values import Coder, Misuse
from airlift_tags.spelling import nearest

MAX_DEPTH = 50
MAX_VALUES = 1_000_000
Chain = tuple[Member, ...]  # a variable and the members that lead to a part of it; elements are not told apart


@dataclass(eq=False)
class Unit:
    """A program, function block or function."""

    name: str
    kind: str
    node: Node
    code: str  # its Python function's name
    standard: bool
    names: dict[str, Member] = field(default_factory=dict)  # as its body sees them, by name in capitals
    parameters: dict[str, Member] = field(default_factory=dict)  # as its caller sees them, in order
    fields: dict[str, Member] = field(default_factory=dict)  # what an instance holds
    type: Type | None = None  # of an instance
    result: Member | None = None  # of a function
    unusable: Mistake | None = None  # what is wrong only if it runs
    calls: dict["Unit", Node] = field(default_factory=dict)

    def returned(self) -> list[Member]:
        """What a function hands back besides its result."""
        return [
            member
            for member in self.parameters.values()
            if member.section == "VAR_OUTPUT" or member.section == "VAR_IN_OUT" and not member.type.depth
        ]


class Scope(abc.ABC):
    """What an expression may ask of the project's declarations."""

    def __init__(self) -> None:
        self.coder = Coder()
        self.read: set[Chain] = set()
        self.assigned: set[Chain] = set()
        self.notes: dict[str, str] = {}  # the first warning of each kind
        self._depth = 0
        self._values = 0
        self._templates: dict[Type, str] = {}

    def reserve(self, type: Type) -> None:
        """Count a variable against the limit of memory."""
        self._values += type.size
        if self._values > MAX_VALUES:
            raise Misuse(f"the variables hold more than {MAX_VALUES:,} values in all")

    def template(self, type: Type) -> str:
        """Code for the initial value of an array, a structure or a block. It must not be changed."""
        if type not in self._templates:
            self.reserve(type)
            self._templates[type] = self.coder.stored(initial_value(type))
        return self._templates[type]

    @contextlib.contextmanager
    def inside(self, node: Node) -> Iterator[None]:
        """Go one level deeper, and lay any misuse to this node's line."""
        self._depth += 1
        try:
            if self._depth > MAX_DEPTH:
                raise Misuse(f"this is nested more than {MAX_DEPTH} levels deep")
            yield
        except Misuse as misuse:
            raise Mistake(where(node), str(misuse)) from None
        finally:
            self._depth -= 1

    @abc.abstractmethod
    def find_type(self, name: str) -> Type | None:
        """The type or function block of this name in capitals."""

    @abc.abstractmethod
    def find_unit(self, name: str) -> Unit | None:
        """The unit of this name in capitals."""

    @abc.abstractmethod
    def find_global(self, name: Token) -> Member | None:
        """The global variable with this name or address, or a program's only instance."""

    @abc.abstractmethod
    def enumerations_with(self, label: str) -> list[Type]:
        """The enumerations that have this name in capitals."""

    @abc.abstractmethod
    def known_names(self) -> list[str]:
        """The global names, for a hint."""


def unknown(what: str, name: Token, known: Iterable[str]) -> Mistake:
    """The error for a name that is not declared."""
    refuse_unsupported(name)
    meant = nearest(name, known, 0.7)
    return Mistake(where(name), f"{what} {short(name)}" + (f"; did you mean {short(meant)}?" if meant else ""))
