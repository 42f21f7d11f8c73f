"""Turns the types and initial values in declarations into `Type`s."""

import math
from dataclasses import replace
from typing import Any

from airlift_engine.logic.iec import literals
from airlift_engine.logic.iec.calls import Calls
from airlift_engine.logic.iec.datatypes import DINT, ELEMENTARY, LINT, Kind, Member, Type
from airlift_engine.logic.iec.library import block_names
from airlift_engine.logic.iec.parser import Node, short, where
from airlift_engine.logic.iec.runtime import MAX_STRING_LENGTH
from airlift_engine.logic.iec.scope import MAX_DEPTH, MAX_VALUES, unknown
from airlift_engine.logic.iec.source import Mistake
from airlift_engine.logic.iec.values import Misuse

MAX_DIMENSIONS = 8
_CHARACTERS_PER_VALUE = 64  # how a string counts against the limit of memory


class Types(Calls):
    """The types that one unit declares, or with no unit those outside any."""

    def type(self, node: Node, initial: Node = None, name: str = "") -> Type:
        """The type that a node describes, with an initial value and a name of its own if they are given."""
        with self.scope.inside(node):
            type: Type = getattr(self, f"_{node.data}")(*node.children)
            if len(type.initial) > MAX_DEPTH:
                raise Misuse(f"this type is derived more than {MAX_DEPTH} times")
        if name and type.kind is not Kind.BLOCK:
            type = replace(type, name=short(name))
        return initialised(type, self.layer(initial, type)) if initial else type

    def _named_type(self, name: Node) -> Type:
        key = f" {name}" if self.unit and self.unit.standard and name not in ELEMENTARY else name.upper()
        if not (type := self.scope.find_type(key)):
            raise unknown(
                "there is no type or function block", name, [*ELEMENTARY, *block_names(), *self.scope.known_names()]
            )
        return type

    def _span(self, node: Node) -> tuple[int, int]:
        low, high = map(self.whole_constant, node.children)
        if low > high:
            raise Misuse(f"the range {low}..{high} is empty")
        return low, high

    def _subrange_type(self, name: Node, span: Node) -> Type:
        base, (low, high) = self._named_type(name), self._span(span)
        if not base.whole or low < base.low or high > base.high:
            raise Misuse(f"{low}..{high} is not a range of {base.name}")
        return replace(base, name=f"{base.name}({low}..{high})", subrange=(low, high), initial=(low,))

    def _string_type(self, name: Node, length: Node) -> Type:
        base, count = self._named_type(name), self.whole_constant(length)
        if base.kind is not Kind.STRING:
            raise Misuse(f"only a string has a length, not {base.name}")
        if not 1 <= count <= MAX_STRING_LENGTH:
            raise Misuse(f"a string holds 1 to {MAX_STRING_LENGTH:,} characters")
        size = 1 + count // _CHARACTERS_PER_VALUE
        return replace(base, name=f"{base.base}[{count}]", high=count, size=size, initial=())

    def _array_type(self, word: Node, spans: Node, node: Node) -> Type:
        if len(spans.children) > MAX_DIMENSIONS:
            raise Misuse(f"an array has at most {MAX_DIMENSIONS} dimensions")
        bounds, element = tuple(map(self._span, spans.children)), self.type(node)
        name = f"ARRAY[{', '.join(f'{low}..{high}' for low, high in bounds)}] OF {element.name}"
        size = 1 + math.prod(high - low + 1 for low, high in bounds) * element.size
        return _limited(Type(name, Kind.ARRAY, element=element, bounds=bounds, size=size, depth=element.depth + 1))

    def _enumerated_type(self, labels: Node, base_name: Node) -> Type:
        base = self._named_type(base_name) if base_name else DINT
        found: dict[str, tuple[str, int]] = {}
        number = -1
        for name, value in (label.children for label in labels.children):
            number = self.whole_constant(value) if value else number + 1
            if name.upper() in found:
                raise Mistake(where(name), f"{short(name)} is declared twice")
            if not base.whole or not base.low <= number <= min(base.high, LINT.high):
                raise Mistake(where(name), f"{number} is not a value of {base.name}")
            found[name.upper()] = (str(name), number)
        numbers = [number for _, number in found.values()]
        numbered = any(label.children[1] for label in labels.children)
        name = f"({short(', '.join(label for label, _ in found.values()))})"
        low, high = min(numbers), max(numbers)
        return Type(name, Kind.ENUM, "ENUM", 0, low, high, labels=found, numbered=numbered, initial=(numbers[0],))

    def _structure(self, word: Node, declarations: Node) -> Type:
        members: dict[str, Member] = {}
        for node in declarations.children:
            if node.data != "declaration" or node.children[1] or node.children[3]:
                raise Mistake(where(node), "a member of a structure has no address and no edge")
            names, _, type_node, _, initial = node.children
            type = self.type(type_node, initial)
            for name in names.children:
                add_member(members, Member(str(name), type, "VAR", where(name), index=len(members)))
        return record("STRUCT", Kind.STRUCT, members)

    def layer(self, node: Node, type: Type) -> Any:
        """An initial value, as `Type.initial` holds it."""
        with self.scope.inside(node):
            if type.kind is Kind.ARRAY and node.data == "elements":
                return self._elements(node.children, type)
            if type.members and node.data == "member_initials":
                return tuple(self._member_initial(type, *part.children) for part in node.children)
            if type.depth:
                example = "[1, 2, 3(0)]" if type.element else "(name := value)"
                raise Misuse(f"the initial value of {type.name} is written as {example}")
        return self.constant(node, type).constant

    def _member_initial(self, type: Type, name: Node, node: Node) -> tuple[int, int, Any]:
        if not (member := type.members.get(name.upper())):
            raise unknown(f"{type.name} has no member", name, (member.name for member in type.members.values()))
        return member.index, 1, self.layer(node, member.type)

    def _elements(self, nodes: list[Node], type: Type) -> tuple[Any, ...]:
        runs, first = [], 0
        for node in nodes:
            count = 1
            if node.data == "repeated":
                try:
                    count, node = literals.integer(node.children[0]), node.children[1]
                except ValueError as reason:
                    raise Misuse(f"{short(node.children[0])} {reason}") from None
            if first + count > type.count:
                raise Misuse(f"there are more initial values than the {type.count} elements of {type.name}")
            if node:
                runs.append((first, count, self.layer(node, type.element)))
            first += count
        return tuple(runs)


def initialised(type: Type, *layers: Any) -> Type:
    """The type with further initial values."""
    return replace(type, initial=(*type.initial, *layers))


def add_member(members: dict[str, Member], member: Member) -> None:
    """Add a member whose name must be new."""
    first = members.setdefault(member.name.upper(), member)
    if first is not member:
        raise Mistake(member.place, f"{short(member.name)} is declared twice; see {first.place}")


def record(name: str, kind: Kind, members: dict[str, Member], unit: str = "") -> Type:
    """A structure or a block with these members."""
    size, depth = 1, 0
    for member in members.values():
        size, depth = size + member.type.size, max(depth, member.type.depth)
    return _limited(Type(name, kind, members=members, unit=unit, size=size, depth=depth + 1))


def _limited(type: Type) -> Type:
    if type.size > MAX_VALUES:
        raise Misuse(f"this holds more than {MAX_VALUES:,} values")
    if type.depth > MAX_DEPTH:
        raise Misuse(f"this type is nested more than {MAX_DEPTH} levels deep")
    return type
