"""Checks and translates statements, into the lines of a Python module."""

import contextlib
import functools
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from airlift_engine.logic.iec.calls import Calls
from airlift_engine.logic.iec.datatypes import ANY_LABEL, BOOL, Kind
from airlift_engine.logic.iec.operators import binary
from airlift_engine.logic.iec.parser import Node, short, where
from airlift_engine.logic.iec.scope import Scope, Unit
from airlift_engine.logic.iec.source import Place
from airlift_engine.logic.iec.values import Misuse, Value, converted, number, of_type, plain, settled

MAX_LOOP_DEPTH = 16  # Python's own limit is 20
_BRANCHES_IN_A_ROW = 40  # Python nests each elif in the one before
_CHARACTERS_PER_STATEMENT = 100  # of generated code, for the budget


@dataclass(frozen=True)
class Point:
    """A part of the program that a run may or may not reach."""

    kind: str  # line, branch, step or transition
    file: str
    line: int
    unit: str  # the program, function block or function
    label: str  # "THEN", "ELSE", "no branch taken", a step's name, "Fill -> Drain"; empty for a line


class Listing:
    """The generated module. `C[n] = 1` in it says that the points with that flag were reached."""

    def __init__(self) -> None:
        self.lines: list[str] = []
        self.places: list[Place | None] = []  # of each line; None in a standard block
        self.points: list[tuple[Point, int]] = []
        self.flags = 0


class _Branch(NamedTuple):
    condition: str
    place: Place
    label: str
    statements: list[Node]


class Statements(Calls):
    """The statements of one unit."""

    def __init__(self, scope: Scope, unit: Unit | None, listing: Listing) -> None:
        super().__init__(scope, unit)
        self.listing = listing
        self.leave = "return"
        self.counted = unit is not None and not unit.standard
        self._indent = ""
        self._flag: int | None = None  # of the statements that always run together with the next one
        self._jumps = 0
        self._loops: list[Callable[[], None]] = []  # for each, what writes the end of a round
        self._lines_seen: set[Place] = set()

    def write(self, line: str, place: Place) -> None:
        """Add a line of Python."""
        self.listing.lines.append(self._indent + line)
        self.listing.places.append(None if self.unit and self.unit.standard else place)
        self.cost += len(line) // _CHARACTERS_PER_STATEMENT

    @contextlib.contextmanager
    def under(self, heading: str, place: Place) -> Iterator[None]:
        """Write a block of Python."""
        self.write(heading, place)
        outer, count = (self._indent, self._flag), len(self.listing.lines)
        self._indent, self._flag = self._indent + " ", None
        yield
        if len(self.listing.lines) == count:
            self.write("pass", place)
        self._indent, self._flag = outer

    def mark(self, kind: str, place: Place, label: str = "") -> int | None:
        """Count a point as reached when the code gets here, and return its flag."""
        if self.counted and self.unit:
            if self._flag is None:
                self._flag, self.listing.flags = self.listing.flags, self.listing.flags + 1
                self.write(f"C[{self._flag}] = 1", place)
            self.listing.points.append((Point(kind, *place, self.unit.name, label), self._flag))
        return self._flag

    def statements(self, nodes: list[Node]) -> None:
        """Write a list of statements."""
        for node in nodes:
            place, jumps = where(node), self._jumps
            if place not in self._lines_seen:
                self._lines_seen.add(place)
                self.mark("line", place)
            self.cost += 1
            with self.scope.inside(node):
                getattr(self, f"_{node.data}")(place, *node.children)
            if self._jumps != jumps:
                self._flag = None

    def _assignment(self, place: Place, target: Node, value: Node) -> None:
        self.write(self.store(self.reference(target), self.value(value)), place)

    def _invocation(self, place: Place, target: Node, arguments: Node) -> None:
        name = target.children[0]
        member = self.find(name)
        if len(target.children) == 1 and (member is None or member.type.kind is not Kind.BLOCK):
            self.write(self.call(name, arguments).code, place)
            return
        instance = self.reference(target)
        if instance.type.kind is not Kind.BLOCK:
            raise Misuse(f"{short(instance.chain[-1].name)} is {instance.type.name}, not a function block")
        if not instance.chain[0].home:
            self.scope.assigned.add(instance.chain)
        for line in self.invocation(instance, name, arguments):
            self.write(line, place)

    def _jump(self, place: Place, word: Node) -> None:
        self._jumps += 1
        if word.type == "RETURN":
            self.write(self.leave, place)
        elif not self._loops:
            raise Misuse(f"{word.type} may stand only in a loop")
        elif word.type == "EXIT":
            self.write("break", place)
        else:
            self._loops[-1]()
            self.write("continue", place)

    def _if_statement(self, place: Place, *parts: Node) -> None:
        branches = [
            _Branch(
                self.value(condition, BOOL).code, where(word), "THEN" if word.type == "IF" else "ELSIF", body.children
            )
            for word, condition, body in (part.children for part in parts[:-1])
        ]
        self._choose(place, branches, parts[-1])

    def _case_statement(self, place: Place, word: Node, subject: Node, cases: Node, otherwise: Node) -> None:
        value = settled(self.value(subject))
        if not value.type.whole and value.type.kind is not Kind.ENUM or value.type is ANY_LABEL:
            raise Misuse(f"CASE takes a whole number or an enumeration, not {value.type.name}")
        name = self.coder.temporary()
        self.write(f"{name} = {value.code}", place)
        branches: list[_Branch] = []
        for node in cases.children:
            if node.data == "choices":
                tests = [self._choice(name, value, *choice.children) for choice in node.children]
                label = ", ".join("..".join(_spelt(end) for end in c.children if end) for c in node.children)
                branches.append(_Branch(" or ".join(tests), where(node), f"CASE {short(label)}", []))
            else:
                branches[-1].statements.append(node)
        self._choose(place, branches, otherwise)

    def _choice(self, name: str, subject: Value, first: Node, last: Node) -> str:
        low, high = (
            self.whole_constant(node) if subject.type.whole else self.constant(node, subject.type).constant
            for node in (first, last or first)
        )
        return f"{name} == {low}" if low == high else f"{low} <= {name} <= {high}"

    def _choose(self, place: Place, branches: list[_Branch], otherwise: Node) -> None:
        last = _Branch("", place, "no branch taken", [])
        if otherwise:
            last = _Branch("", where(otherwise), "ELSE", otherwise.children[1].children)
        before = longest = self.cost + len(branches) // 4
        taken = self.coder.temporary() if len(branches) > _BRANCHES_IN_A_ROW else ""
        for position, branch in enumerate([*branches, last]):
            heading = f"{'elif' if position else 'if'} {branch.condition}:" if branch.condition else "else:"
            if taken and position % _BRANCHES_IN_A_ROW == 0:
                self.write(f"if {taken}: pass" if position else f"{taken} = False", place)
            self.cost = before
            with self.under(heading, branch.place):
                if taken:
                    self.write(f"{taken} = True", place)
                self.mark("branch", branch.place, branch.label)
                self.statements(branch.statements)
            longest = max(longest, self.cost)
        self.cost = longest

    def _for_loop(
        self, place: Place, word: Node, variable: Node, first: Node, last: Node, by: Node, body: Node
    ) -> None:
        target = self.reference(variable)
        if not target.type.whole or target.bit is not None:
            raise Misuse("FOR counts with a whole number")
        counter, end = of_type(target.code, target.type), self.value(last)
        step = self.value(by) if by else number(1, plain(target.type))
        if not (end.type.whole and step.type.whole):
            raise Misuse("FOR takes whole numbers after TO and BY")
        up, down = (binary(self.coder, counter, sign, end).code for sign in ("<=", ">="))
        test = up if step.low > 0 else down if step.high < 0 else f"({up} if {settled(step).code} > 0 else {down})"
        total = binary(self.coder, counter, "+", step)
        advance = self.store(target, Value(total.code, plain(target.type), total.low, total.high))
        self.write(self.store(target, self.value(first)), place)
        self._loop(place, test, body, functools.partial(self.write, advance, place))

    def _while_loop(self, place: Place, word: Node, condition: Node, body: Node) -> None:
        self._loop(place, self.value(condition, BOOL).code, body, lambda: None)

    def _repeat_loop(self, place: Place, word: Node, body: Node, condition: Node) -> None:
        line = f"if {converted(self.value(condition), BOOL).code}: break"
        self._loop(place, "True", body, functools.partial(self.write, line, where(condition)))

    def _loop(self, place: Place, test: str, body: Node, end_round: Callable[[], None]) -> None:
        """`B` is what is left of the cycle's budget."""
        if len(self._loops) >= MAX_LOOP_DEPTH:
            raise Misuse(f"loops are nested more than {MAX_LOOP_DEPTH} deep")
        start, before = self.coder.temporary(), self.cost
        self.write(f"{start} = B", place)
        with self.under(f"while {test}:", place), self.charged(place, start, before):
            self._loops.append(end_round)
            self.statements(body.children)
            self._loops.pop()()

    @contextlib.contextmanager
    def charged(self, place: Place, start: str, before: int) -> Iterator[None]:
        """Take what the code written inside costs from the budget, each time before it runs."""
        line = len(self.listing.lines)
        self.write("B -= ", place)
        self.write(f"if B < 0: overrun({start} - B, B)", place)
        yield
        self.listing.lines[line] += str(self.cost - before + 1)
        self.cost = before


def _spelt(node: Node) -> str:
    return "".join(node.scan_values(lambda token: token is not None))
