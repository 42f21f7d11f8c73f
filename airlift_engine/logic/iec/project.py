"""The declarations of all files together. Each is worked out when it is first needed, so their order is free."""

import contextlib
import functools
import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace

from lark import Token

from airlift_engine.logic.iec.charts import chart_state
from airlift_engine.logic.iec.datatypes import BOOL, ELEMENTARY, Kind, Member, Type
from airlift_engine.logic.iec.library import block_names, standard_block
from airlift_engine.logic.iec.parser import Node, short, where
from airlift_engine.logic.iec.scope import Scope, Unit, unknown
from airlift_engine.logic.iec.source import Mistake, Place
from airlift_engine.logic.iec.type_reader import Types, add_member, initialised, record
from airlift_engine.logic.iec.values import Misuse

_PARAMETERS = ("VAR_INPUT", "VAR_OUTPUT", "VAR_IN_OUT")
_TYPE_OF_SIZE = {"X": "BOOL", "B": "BYTE", "W": "WORD", "D": "DWORD", "L": "LWORD"}


def address_of(text: str) -> str:
    """An address in one spelling: %i0.01 is %IX0.1."""
    text = re.sub(r"(?<!\d)0+(?=\d)", "", text.upper())
    return f"{text[:2]}X{text[2:]}" if text[2:3].isdigit() else text


class Project(Scope):
    """All types, units and globals. `slots` are the members of the list `G`.

    Units have EN and ENO only if `enables`, which saves time in programs that never name them.
    A standard block is also known by its name after a space, which no block of the user's can hide.
    """

    def __init__(self, trees: list[Node], enables: bool) -> None:
        super().__init__()
        self.slots: list[Member] = []
        self.globals: dict[str, Member] = {}  # by name in capitals, and by address
        self.units: dict[str, Unit] = {}
        self.instances: dict[str, list[Member]] = defaultdict(list)  # of each program
        self.configurations = [node for tree in trees for node in tree.children if node.data == "configuration"]
        self._enables = enables
        self._types: dict[str, Type] = {}
        self._nodes: dict[str, Node] = {}  # of types and units
        self._global_nodes: dict[str, tuple[Token, Node, Node]] = {}
        self._enumerations: dict[str, list[Callable[[], Type]]] = defaultdict(list)  # by label
        self._open: set[tuple[str, str]] = set()
        self._unnamed: list[tuple[Node, Node]] = []
        for tree in trees:
            self._collect(tree.children)

    def _collect(self, nodes: list[Node], in_unit: bool = False) -> None:
        for node in nodes:
            if node.data in ("unit", "type_declaration"):
                name = _name_of(node)
                if name.upper() in ELEMENTARY:
                    raise Mistake(where(name), f"{name} is the name of a standard type")
                if (first := self._nodes.setdefault(name.upper(), node)) is not node:
                    raise Mistake(where(name), f"{short(name)} is declared twice; see {where(first)}")
            elif node.data == "section" and node.children[0].upper() == "VAR_GLOBAL":
                self._collect_globals(node)
            elif node.data == "section" and not in_unit:
                kind = node.children[0].upper()
                raise Mistake(where(node), f"{kind} may stand only in a program, block or function")
            if node.data in ("section", "type_declaration"):
                self._collect_labels(node)
            elif node.data == "unit":
                self._collect(node.children[-3].children, in_unit=True)
            elif node.data in ("types", "configuration", "resource"):
                self._collect([child for child in node.children if not isinstance(child, Token)])

    def _collect_labels(self, declaration: Node) -> None:
        for node in declaration.find_data("enumerated_type"):
            named = declaration.data == "type_declaration" and declaration.children[1] is node
            work_out = functools.cache(
                functools.partial(self._enumeration, node, _name_of(declaration) if named else None)
            )
            for label in node.children[0].children:
                self._enumerations[label.children[0].upper()].append(work_out)

    def _enumeration(self, node: Node, name: Token | None) -> Type:
        return (self.find_type(name.upper()) if name else None) or Types(self, None).type(node)

    def _collect_globals(self, section: Node) -> None:
        for node in section.children[2].children:
            if node.data == "unnamed_declaration":
                self._unnamed.append((section, node))
                continue
            for name in node.children[0].children:
                first = self._global_nodes.setdefault(name.upper(), (name, section, node))[0]
                if first is not name:
                    raise Mistake(where(name), f"the global {short(name)} is declared twice; see {where(first)}")

    def declare_all(self) -> None:
        """Work out every declaration."""
        for name, _, _ in self._global_nodes.values():
            self.find_global(name)
        for section, node in self._unnamed:
            with self.inside(node):
                self._place_globally(self._member(None, section, node, node.children[0]))
        for key, node in self._nodes.items():
            self.find_unit(key) if node.data == "unit" else self.find_type(key)

    @contextlib.contextmanager
    def _defining(self, space: str, name: Token) -> Iterator[None]:
        if (key := (space, name.upper())) in self._open:
            raise Mistake(where(name), f"{short(name)} is defined in terms of itself")
        self._open.add(key)
        with self.inside(name):
            yield
        self._open.remove(key)

    def known_names(self) -> list[str]:
        """The global names, for a hint."""
        named = map(_name_of, self._nodes.values())
        return [*named, *(name for name, _, _ in self._global_nodes.values()), *self._enumerations]

    def enumerations_with(self, label: str) -> list[Type]:
        """The enumerations that have this name in capitals."""
        return [work_out() for work_out in self._enumerations.get(label, ())]

    def find_type(self, name: str) -> Type | None:
        """The type or function block of this name in capitals."""
        node = self._nodes.get(name)
        if node is None or node.data == "unit":
            unit = None if name in ELEMENTARY else self.find_unit(name)
            return unit.type if unit and unit.kind == "FUNCTION_BLOCK" else ELEMENTARY.get(name)
        if name not in self._types:
            token, type_node, *initial = node.children
            with self._defining("type", token):
                self._types[name] = Types(self, None).type(type_node, None, token)
                if any(initial):  # which may name a value of this very enumeration
                    layer = Types(self, None).layer(initial[0], self._types[name])
                    self._types[name] = initialised(self._types[name], layer)
        return self._types[name]

    def find_global(self, name: Token) -> Member | None:
        """The global variable with this name or address, or a program's only instance."""
        key = name.upper()
        if name.type == "ADDRESS":
            key = address_of(key)
            if key[-1] == "*":
                raise Mistake(where(name), f"{short(name)} is not a complete address")
            if key not in self.globals:
                self._place_globally(
                    Member(key, ELEMENTARY[_TYPE_OF_SIZE[key[2]]], "VAR_GLOBAL", where(name), location=key)
                )
        elif key in self._global_nodes and key not in self.globals:
            token, section, node = self._global_nodes[key]
            with self._defining("global", token):
                self.globals[key] = self._place_globally(self._member(None, section, node, token))
        elif key not in self.globals and len(self.instances.get(key, ())) == 1:
            return self.instances[key][0]
        return self.globals.get(key)

    def add_slot(self, member: Member) -> Member:
        """Give a member a place of its own among the globals."""
        self.reserve(member.type)
        member.home, member.index = "G", len(self.slots)
        self.slots.append(member)
        return member

    def _place_globally(self, member: Member) -> Member:
        """Variables at one address are one variable."""
        if not member.location or member.location[-1] == "*":
            return self.add_slot(member)
        first = self.globals.setdefault(member.location, member)
        if first is member:
            return self.add_slot(member)
        if not first.type.same(member.type) or first.type.high != member.type.high:
            raise Misuse(f"{member.location} is {member.type.name} here, but {first.type.name} in {first.place}")
        first.type = initialised(first.type, *member.type.initial)
        return replace(member, home="G", index=first.index, origin=first)

    def _member(self, unit: Unit | None, section: Node, node: Node, name: Token) -> Member:
        if node.data == "unnamed_declaration":
            (address, type_node, initial), edge = node.children, None
        else:
            _, address, type_node, edge, initial = node.children
            if edge and edge.type == "ADDRESS" and not address:  # after the type, as OpenPLC Editor 4 saves it
                address, edge = edge, None
        kind, words = section.children[0].upper(), {word.upper() for word in section.children[1].children}
        type, location = Types(self, unit).type(type_node, initial), address and address_of(address)
        if location and location[2] == "X" and type.kind is not Kind.BOOL and not type.depth:
            raise Mistake(where(name), f"{short(location)} is the address of a BOOL, not of {type.name}")
        if edge and (kind != "VAR_INPUT" or type.kind is not Kind.BOOL or not unit or unit.kind == "FUNCTION"):
            raise Mistake(where(name), f"{edge.upper()} suits only a BOOL input of a function block or a program")
        retain = True if words & {"RETAIN", "PERSISTENT"} else False if "NON_RETAIN" in words else None
        constant = "CONSTANT" in words and kind not in _PARAMETERS
        spelt = location if name is address else str(name)
        return Member(spelt, type, kind, where(name), "s", 0, constant, retain, location, edge and edge.upper())

    def find_unit(self, name: str) -> Unit | None:
        """The unit of this name in capitals."""
        node = self._nodes.get(name)
        if standard := node is None and name.strip() in block_names():
            name, node = f" {name.strip()}", standard_block(name.strip())
        if node is None or node.data != "unit":
            return None
        if name not in self.units:
            word, token = node.children[:2]
            with self._defining("standard" if standard else "type", token):
                unit = Unit(short(token), word.type, node, "", standard)
                self._declare(unit, token)
                if unit.kind != "FUNCTION":
                    unit.type = record(unit.name, Kind.BLOCK, unit.fields, name)
            unit.code, self.units[name] = f"u{len(self.units)}", unit
        return self.units[name]

    def _declare(self, unit: Unit, token: Token) -> None:
        sections, body = unit.node.children[-3:-1]
        for section in sorted(sections.children, key=_constants_first):
            kind = section.children[0].upper()
            for node in section.children[2].children if kind != "VAR_GLOBAL" else ():
                for name in node.children[0].children if node.data == "declaration" else node.children[:1]:
                    with self.inside(name):
                        member = self._member(unit, section, node, name)
                        member.hidden = unit.standard and kind == "VAR"
                        self._add(unit, self._external(unit, member, name) if kind == "VAR_EXTERNAL" else member)
        place = where(token)
        if unit.kind == "FUNCTION":
            unit.result = Member(str(token), Types(self, unit).type(unit.node.children[2]), "VAR", place)
            self._add(unit, unit.result)
        if self._enables:
            self._add_enables(unit, place)
        if body.data == "chart":
            if unit.kind == "FUNCTION":
                raise Mistake(where(body), "a function has no memory, so it cannot hold a chart")
            for member in chart_state(body):
                self._add(unit, member)

    def _add_enables(self, unit: Unit, place: Place) -> None:
        for name, section in (("EN", "VAR_INPUT"), ("ENO", "VAR_OUTPUT")):
            if name not in unit.names and name not in self._global_nodes:
                self._add(unit, Member(name, replace(BOOL, initial=(True,)), section, place, hidden=True))
            elif unit.kind == "FUNCTION" and name in unit.parameters and unit.names[name].type.same(BOOL):
                unit.names[name].type = replace(BOOL, initial=(True,))

    def _external(self, unit: Unit, member: Member, name: Token) -> Member:
        if not (found := self.find_global(name)):
            known = (name for name, _, _ in self._global_nodes.values())
            unit.unusable = unit.unusable or unknown("there is no VAR_GLOBAL", name, known)
            if member.constant:  # its value may be needed at once, as a bound
                raise unit.unusable
            return replace(member, home="G")
        if not found.type.same(member.type):
            raise Misuse(f"{short(name)} is {member.type.name} here, but {found.type.name} in {found.place}")
        constant = member.constant or found.constant
        return replace(
            found, section="VAR_EXTERNAL", place=member.place, constant=constant, origin=found.origin or found
        )

    def _add(self, unit: Unit, member: Member) -> None:
        key, seen = member.name.upper(), member
        if member.section == "VAR_EXTERNAL":
            pass
        elif member.location and member.location[-1] != "*":
            if member.section in _PARAMETERS and unit.kind != "PROGRAM":
                raise Misuse("a parameter has no address")
            add_member(unit.names, self._place_globally(member))
            return
        elif unit.kind == "FUNCTION" or member.section == "VAR_TEMP":
            member.home, member.index = "", len(unit.names)
        else:
            member.index = len(unit.fields)
            add_member(unit.fields, member)
            if member.edge:
                before = replace(BOOL, initial=(member.edge == "F_EDGE",))  # FALSE from the start is no falling edge
                add_member(
                    unit.fields,
                    Member(f"{key} before", before, "VAR", member.place, "s", member.index + 1, hidden=True),
                )
            if member.edge or member.section == "VAR_IN_OUT" and member.type.depth:
                seen = replace(member, home="", index=len(unit.names), origin=member)
        add_member(unit.names, seen)
        if member.section in _PARAMETERS:
            unit.parameters[key] = member


def _constants_first(section: Node) -> bool:
    """So that a bound may name a constant that is declared further down. Parameters keep their order."""
    kind, words = section.children[0].upper(), [word.upper() for word in section.children[1].children]
    return kind in _PARAMETERS or "CONSTANT" not in words


def _name_of(declaration: Node) -> Token:
    return declaration.children[1 if declaration.data == "unit" else 0]
