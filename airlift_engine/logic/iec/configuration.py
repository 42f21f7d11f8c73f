"""Reads the configuration: which instances of which programs run in which tasks."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any, NamedTuple

from lark import Token

from airlift_engine.logic.iec.datatypes import BOOL, TIME, Member
from airlift_engine.logic.iec.expressions import reference_to
from airlift_engine.logic.iec.parser import Node, short, where
from airlift_engine.logic.iec.project import Project, address_of
from airlift_engine.logic.iec.scope import Unit, unknown
from airlift_engine.logic.iec.source import Mistake, Place
from airlift_engine.logic.iec.statements import Listing, Statements
from airlift_engine.logic.iec.type_reader import Types, initialised
from airlift_engine.logic.iec.values import Misuse

_LOWEST_PRIORITY = 65_535


@dataclass(frozen=True)
class Task:
    """A task and its program instances. Without an interval it runs at the PLC's cycle."""

    name: str
    interval_ms: float | None
    priority: int
    programs: tuple[str, ...]


class Instance(NamedTuple):
    """An instance of a program."""

    member: Member
    unit: Unit
    name: Token
    resource: str = ""
    task: Node = None
    arguments: Node = None


class Configuration:
    """A project's instances. A program that the configuration leaves out has one of its own name, to be called."""

    def __init__(self, project: Project) -> None:
        self._project = project
        self.instances: list[Instance] = []
        self.locations: dict[tuple[int, ...], str] = {}  # what VAR_CONFIG gives, by the indices that lead there
        self._tasks: list[Node] = []
        self._resources: dict[str, set[str]] = defaultdict(set)  # that have an instance of each name
        self.roots: list[Instance] = []  # those that tasks run
        if project.configurations[1:]:
            raise Mistake(
                where(project.configurations[1]),
                f"this is a second CONFIGURATION; see {where(project.configurations[0])}",
            )
        parts = [part for node in project.configurations for part in node.children[1:]]
        self._read_resource("", parts)
        for part in parts:
            if part.data == "resource":
                self._read_resource(part.children[0], part.children[2:])
        self.roots = list(self.instances)
        for key, unit in list(project.units.items()):
            if unit.kind == "PROGRAM" and key not in project.instances:
                self._add(unit, unit.node.children[1], unit.name)
        for setting in (node for part in parts if part.data == "settings" for node in part.children):
            with project.inside(setting):
                self._set(*setting.children)

    def _read_resource(self, resource: str, parts: list[Node]) -> None:
        tasks: dict[str, Node] = {}
        for node in (part for part in parts if part.data == "task"):
            if tasks.setdefault(node.children[0].upper(), node) is not node:
                raise Mistake(where(node), f"the task {short(node.children[0])} is declared twice")
        self._tasks += tasks.values()
        for node in (part for part in parts if part.data == "instance"):
            _, qualifier, name, task, program, arguments = node.children
            unit = self._project.find_unit(program.upper())
            if not unit or unit.kind != "PROGRAM":
                known = (unit.name for unit in self._project.units.values() if unit.kind == "PROGRAM")
                raise unknown("there is no PROGRAM", program, known)
            if task and task.upper() not in tasks:
                raise unknown("there is no task", task, (node.children[0] for node in tasks.values()))
            twins = self._resources[name.upper()]
            if resource in twins:
                raise Mistake(where(name), f"the program instance {short(name)} is declared twice")
            path = f"{resource}.{name}" if twins else str(name)
            twins.add(resource)
            member = self._add(unit, name, path, resource, task and tasks[task.upper()], arguments)
            member.retain = {"RETAIN": True, "NON_RETAIN": False}.get(qualifier and qualifier.upper())

    def _add(self, unit: Unit, name: Token, path: str, *more: Any) -> Member:
        assert unit.type is not None
        with self._project.inside(name):
            member = self._project.add_slot(Member(path, unit.type, "PROGRAM", where(name)))
        self._project.instances[unit.type.unit].append(member)
        self.instances.append(Instance(member, unit, name, *more))
        return member

    def _set(self, path: Node, address: Token | None, type_node: Node, initial: Node) -> None:
        """One line of VAR_CONFIG. The path may begin with the resource."""
        keys = [name.upper() for name in path.children]
        for instance in self.instances:
            start = [instance.resource.upper(), instance.name.upper()]
            if names := path.children[2:] if keys[:2] == start else path.children[1:] if keys[0] == start[1] else []:
                break
        else:
            raise Misuse(f"{short('.'.join(path.children))} is not a variable of a program instance")
        members = [instance.member]
        for name in names:
            if not (member := members[-1].type.members.get(name.upper())):
                raise unknown(f"{members[-1].type.name} has no member", name, members[-1].type.members)
            members.append(member)
        types, target = Types(self._project, None), members[-1]
        if not types.type(type_node).same(target.type):
            raise Misuse(f"{target.name} is declared as {target.type.name}")
        if initial:
            layer = types.layer(initial, target.type)
            for member in reversed(members[1:]):
                layer = ((member.index, 1, layer),)
            members[0].type = initialised(members[0].type, layer)
        if address:
            location = address_of(address)
            if location in self._project.globals or location in self.locations.values():
                raise Misuse(f"two variables at {short(location)} are not supported when VAR_CONFIG gives the address")
            self.locations[tuple(member.index for member in members)] = location

    def write_tasks(self, listing: Listing, first_file: str) -> list[tuple[Task, str]]:
        """Write a function for each task. Return them with their names, the most urgent first.

        A task with no program counts only if it may set the cycle, for a program with no task.
        """
        if not self.roots:
            self.roots = self._lone_program(first_file)
        groups: dict[int, list[Instance]] = defaultdict(list)
        for instance in self.roots:
            groups[id(instance.task)].append(instance)
        nodes = [node for node in (*self._tasks, None) if id(node) in groups or id(None) in groups]
        tasks = [
            (self._write_task(listing, f"task{n}", node, groups[id(node)]), f"task{n}") for n, node in enumerate(nodes)
        ]
        return sorted(tasks, key=lambda pair: pair[0].priority)

    def _lone_program(self, first_file: str) -> list[Instance]:
        called = {callee for unit in self._project.units.values() for callee in unit.calls}
        free = [instance for instance in self.instances if instance.unit not in called]
        if not free:
            raise Mistake(Place(first_file, 1), "there is no PROGRAM to run")
        if free[1:]:
            names = f"{free[0].unit.name} and {free[1].unit.name}"
            raise Mistake(free[1].member.place, f"add a CONFIGURATION that says when the programs {names} run")
        return free

    def _write_task(self, listing: Listing, function: str, node: Node, instances: list[Instance]) -> Task:
        writer = Statements(self._project, None, listing)
        place = where(node or instances[0].name)
        given = {}
        for argument in node.children[1].children if node else ():
            key = argument.children[0].upper() if argument.data == "input" and argument.children[1:] else ""
            if key not in ("INTERVAL", "PRIORITY", "SINGLE") or key in given:
                raise Mistake(where(argument), "a task takes INTERVAL, PRIORITY and SINGLE, each once and with :=")
            given[key] = argument.children[1]
        interval = writer.constant(given["INTERVAL"], TIME).constant if "INTERVAL" in given else 0
        if interval < 0:
            raise Mistake(place, "the INTERVAL is negative")
        with writer.under(f"def {function}():", place), self._project.inside(node or instances[0].name):
            if "SINGLE" in given:
                before = self._project.add_slot(Member(f"{function} single", BOOL, "VAR", place, hidden=True)).code
                writer.write(f"before, {before} = {before}, {writer.value(given['SINGLE'], BOOL).code}", place)
                writer.write(
                    f"if {before} and before: return" if interval else f"if before or not {before}: return", place
                )
            for instance in instances:
                for line in writer.invocation(reference_to(instance.member), instance.name, instance.arguments):
                    writer.write(line, instance.member.place)
        priority = writer.whole_constant(given["PRIORITY"]) if "PRIORITY" in given else _LOWEST_PRIORITY
        programs = tuple(instance.member.name for instance in instances)
        return Task(str(node.children[0]) if node else "", interval / 1e6 or None, priority, programs)
