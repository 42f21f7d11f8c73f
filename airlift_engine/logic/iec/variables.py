"""A program's variables as the world outside it names them."""

import itertools
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from airlift_engine.errors import InputError
from airlift_engine.logic.iec.configuration import Configuration
from airlift_engine.logic.iec.datatypes import Kind, Member, Type
from airlift_engine.logic.iec.parser import short
from airlift_engine.logic.iec.project import Project, address_of
from airlift_engine.logic.iec.scope import Chain

_PART = re.compile(r"\.(\w+)|\[(-?\d{1,20}(?:,-?\d{1,20})*)\]", re.ASCII)


@dataclass(frozen=True)
class Variable:
    """One value of an elementary or enumerated type.

    In Python BOOL is a bool, REAL and LREAL a float, STRING and WSTRING a str, and all else an int: an enumeration's
    number, and nanoseconds for TIME, DATE, TOD and DT.
    """

    path: str  # as declared: "Level", "Io.Valve[2]" for globals; "main.Timer.ET" inside the program instance `main`
    name: str  # the path without the program instance
    type: str  # the elementary type, in capitals; "ENUM" for an enumeration
    section: str  # of its outermost declaration: VAR_GLOBAL, VAR, VAR_INPUT, VAR_OUTPUT, VAR_IN_OUT or STEP
    location: str | None  # "%IX0.0", in capitals
    constant: bool
    read: bool  # some statement reads it, or what holds it
    assigned: bool  # some statement may change it, or what holds it
    file: str
    line: int
    limits: tuple[int, int] | None  # of a whole number; 0 and the greatest length for a string
    labels: tuple[tuple[str, int], ...]  # an enumeration's names and numbers
    address: tuple[int, ...]  # the indices that lead to it from the list of globals

    @property
    def used(self) -> bool:
        """Whether some statement names it, or what holds it."""
        return self.read or self.assigned


class Entry(NamedTuple):
    """A variable of any type, or a part of one."""

    instance: str  # "main." in that program instance
    name: str
    type: Type
    address: tuple[int, ...]
    declared: Member  # its outermost declaration
    chain: Chain
    retain: bool

    @property
    def path(self) -> str:
        """Its full name."""
        return self.instance + self.name

    def part(self, index: int, suffix: str, member: Member | None = None) -> "Entry":
        """An element, or with a `member` that."""
        name, address = self.name + suffix, (*self.address, index)
        if member is None:
            return self._replace(name=name, type=self.type.element, address=address)
        retain = self.retain if member.retain is None else member.retain
        return Entry(self.instance, name, member.type, address, self.declared, (*self.chain, member), retain)

    def parts(self) -> Iterator["Entry"]:
        """Its elements or members."""
        if self.type.element:
            ranges = (range(low, high + 1) for low, high in self.type.bounds)
            for index, indices in enumerate(itertools.product(*ranges)):
                yield self.part(index, f"[{','.join(map(str, indices))}]")
        for member in self.type.members.values():
            yield self.part(member.index, f".{member.name}", member)


class Directory:
    """Finds variables by path, name or address. `roots` are the globals and the program instances' own variables."""

    def __init__(self, project: Project, configuration: Configuration) -> None:
        self._read, self._assigned, self._locations = project.read, project.assigned, configuration.locations
        self.roots = [_global("", member) for key, member in project.globals.items() if key == member.name.upper()]
        for instance, unit, *_ in configuration.instances:
            for member in unit.fields.values():
                retain = bool(instance.retain if member.retain is None else member.retain)
                address = (instance.index, member.index)
                self.roots.append(
                    Entry(f"{instance.name}.", member.name, member.type, address, member, (instance, member), retain)
                )
        owners = [(instance.member.name, instance.unit) for instance in configuration.instances]
        for name, unit in [*owners, *((unit.name, unit) for unit in project.units.values() if unit.kind != "PROGRAM")]:
            self.roots += [
                _global(f"{name}.", m) for m in unit.names.values() if m.home == "G" and m.section != "VAR_EXTERNAL"
            ]
        self._by_path: dict[str, list[Entry]] = defaultdict(list)
        self._by_name: dict[str, list[Entry]] = defaultdict(list)
        for root in self.roots:
            self._by_path[root.path.upper()].append(root)
            self._by_name[root.name.upper()].append(root)
            if root.declared.location and root.declared.location[-1] != "*":
                self._by_name[root.declared.location].append(root)
        self._configured = [self._at(address) for address in self._locations]
        for entry in self._configured:
            self._by_name[self._locations[entry.address]].append(entry)

    def _at(self, address: tuple[int, ...]) -> Entry:
        entry = next(root for root in self.roots if root.address == address[:2])
        for index in address[2:]:
            entry = list(entry.parts())[index]
        return entry

    def listed(self) -> tuple[Variable, ...]:
        """See `Program.variables`."""
        entries = [leaf for root in self.roots if root.declared.section != "STEP" for leaf in _leaves(root)]
        entries += [entry for entry in self._configured if not entry.type.depth]
        return tuple({entry.path: self._variable(entry) for entry in entries}.values())

    def find(self, path: str) -> Variable | None:
        """See `Program.find`."""
        text = "".join(path.split()).upper()
        text = address_of(text) if text.startswith("%") else text
        cuts = [match.start() for match in re.finditer(r"[.\[]|$", text)][:12]
        for roots in (self._by_path, self._by_name):
            found = [
                entry for cut in cuts for root in roots.get(text[:cut], ()) if (entry := _descend(root, text[cut:]))
            ]
            if len({entry.address for entry in found}) > 1:
                raise InputError(f"{short(path)} may be {' or '.join(entry.path for entry in found[:4])}; write which")
            if found and found[0].type.depth:
                raise InputError(f"{found[0].path} is {found[0].type.name}; name one value in it")
            if found:
                return self._variable(found[0])
        return None

    def _variable(self, entry: Entry) -> Variable:
        type, declared, chain = entry.type, entry.declared, entry.chain
        stretches = [chain[start:end] for start in range(len(chain)) for end in range(start + 1, len(chain) + 1)]
        location = self._locations.get(entry.address, None if declared.type.depth else declared.location)
        return Variable(
            entry.path,
            entry.name,
            type.base,
            declared.section,
            None if location and location[-1] == "*" else location,
            any(member.constant for member in (declared, *chain)),
            not self._read.isdisjoint(stretches),
            not self._assigned.isdisjoint(stretches),
            *declared.place,
            None if type.kind in (Kind.BOOL, Kind.REAL) else type.subrange or (type.low, type.high),
            tuple(type.labels.values()),
            entry.address,
        )


def _global(instance: str, member: Member) -> Entry:
    return Entry(
        instance, member.name, member.type, (member.index,), member, (member.origin or member,), bool(member.retain)
    )


def _leaves(entry: Entry) -> Iterator[Entry]:
    if entry.type.kind is Kind.STRUCT:
        for part in entry.parts():
            yield from _leaves(part)
    elif not entry.type.depth and not entry.declared.hidden:
        yield entry


def _descend(entry: Entry, rest: str) -> Entry | None:
    while rest:
        if not (match := _PART.match(rest)):
            return None
        rest, bounds = rest[match.end() :], entry.type.bounds
        if member := entry.type.members.get(match[1]):
            entry = entry.part(member.index, f".{member.name}", member)
            continue
        indices, position = [int(index) for index in match[2].split(",")] if match[2] else [], 0
        if not indices or len(indices) != len(bounds):
            return None
        for index, (low, high) in zip(indices, bounds, strict=True):
            if not low <= index <= high:
                return None
            position = position * (high - low + 1) + index - low
        entry = entry.part(position, match[0])
    return entry
