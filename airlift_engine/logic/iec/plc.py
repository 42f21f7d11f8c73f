"""A running program: its memory, its clock and its tasks."""

import collections
import itertools
import math
import traceback
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from airlift_engine.errors import InputError
from airlift_engine.logic.iec import runtime
from airlift_engine.logic.iec.datatypes import Kind
from airlift_engine.logic.iec.memory import decoded, encoded, shown
from airlift_engine.logic.iec.program import GENERATED_FILE, Program
from airlift_engine.logic.iec.variables import Entry, Variable

DEFAULT_CYCLE_MS = 1000.0
SHORTEST_CYCLE_MS = 0.1
_ELEMENTS_SHOWN = 32


class ProgramFault(RuntimeError):
    """The program cannot go on. The message reads "main.st, line 12: division by zero"."""

    def __init__(self, message: str, file: str = "", line: int = 0, time_s: float = 0.0) -> None:
        super().__init__(message)
        self.file, self.line, self.time_s = file, line, time_s


class Plc:
    """One run of a program.

    `cycle_ms` replaces the interval of the fastest task; the other tasks keep theirs, but are never faster.
    `retained` is what `retained()` gave before a restart.
    """

    def __init__(self, program: Program, cycle_ms: float | None = None, retained: Any = None) -> None:
        self.program = program
        fastest = min((task.interval_ms for task in program.tasks if task.interval_ms), default=DEFAULT_CYCLE_MS)
        self.cycle_ms = fastest if cycle_ms is None else cycle_ms
        if not SHORTEST_CYCLE_MS <= self.cycle_ms < math.inf:
            raise InputError(f"a cycle of {self.cycle_ms:g} ms cannot be run; the shortest is {SHORTEST_CYCLE_MS} ms")
        intervals = [max(self.cycle_ms, ms if (ms := task.interval_ms or 0) > fastest else 0) for task in program.tasks]
        self.longest_ms = max(intervals)  # the slowest task's interval
        self._memory = runtime.clone(program.initial)
        self._flags = [0] * program.flag_count
        self._names = runtime.namespace(program.constants)
        self._names.update(G=self._memory, C=self._flags, NOW=0, B=0)
        exec(program.code, self._names)
        self._tasks = [
            (index, self._names[function], round(ms * 1e6))
            for index, (function, ms) in enumerate(zip(program.task_functions, intervals, strict=True))
        ]
        self._due: list[int] = []  # each task's next time, in nanoseconds
        if retained:
            self._recall(retained)

    def cell(self, variable: Variable | Entry) -> tuple[list[Any], int]:
        """The list and the index that hold a variable for good, also after `restore`. Store only what fits its type."""
        holder = self._memory
        for index in variable.address[:-1]:
            holder = holder[index]
        return holder, variable.address[-1]

    def converter(self, variable: Variable) -> Callable[[Any], Any]:
        """A function that makes a value fit the variable: it rounds, holds at the type's limits and cuts a string."""
        if variable.limits is None:
            simple: dict[str, Callable[[Any], Any]] = {"BOOL": bool, "LREAL": float, "REAL": runtime.rounder()}
            return simple[variable.type]
        low, high = variable.limits
        if variable.type in ("STRING", "WSTRING"):
            return lambda value: str(value)[:high]
        return lambda value: round(min(max(value if value == value else 0, low), high))

    def read(self, variable: Variable | Entry) -> Any:
        """A variable's value."""
        holder, index = self.cell(variable)
        return holder[index]

    def write(self, variable: Variable, value: Any) -> None:
        """Set a variable, through its `converter`."""
        holder, index = self.cell(variable)
        holder[index] = self.converter(variable)(value)

    def run_until(self, time_s: float) -> int:
        """Run every cycle that is due up to and at this time, and return how many. The first call starts the clock."""
        end, names, cycles = round(time_s * 1e6) * 1000, self._names, 0
        due = self._due = self._due or [end] * len(self._tasks)
        try:
            while (now := min(due)) <= end:
                names["NOW"] = now
                for index, run, interval in self._tasks:
                    if due[index] == now:
                        due[index] += interval
                        names["B"] = runtime.STATEMENTS_PER_CYCLE
                        run()
                cycles += 1
        except ArithmeticError as error:
            frames = traceback.walk_tb(error.__traceback__)
            lines = [line for frame, line in frames if frame.f_code.co_filename == GENERATED_FILE]
            place = next(place for line in reversed(lines) if (place := self.program.places[line - 1]))
            reason = "division by zero" if isinstance(error, ZeroDivisionError) else error
            raise ProgramFault(f"{place}: {reason}", *place, now / 1e9) from None
        return cycles

    def snapshot(self) -> Any:
        """The whole state, as data that strict JSON holds."""
        return {"layout": self.program.layout, "due_ns": encoded(self._due), "memory": encoded(self._memory)}

    def restore(self, saved: Any) -> None:
        """Return to a `snapshot`. Raises InputError if it is of a program with other variables."""
        try:
            due = [int(time) for time in saved["due_ns"]]
            if saved["layout"] != self.program.layout or len(due) not in (0, len(self._tasks)):
                raise ValueError
            memory = [decoded(data, slot.type) for data, slot in zip(saved["memory"], self.program.slots, strict=True)]
        except (KeyError, TypeError, ValueError, OverflowError):
            raise InputError("the saved state is damaged, or is of a program with other variables or tasks") from None
        runtime.copy(self._memory, memory)
        self._due = due

    def retained(self) -> Any:
        """The RETAIN variables, as data that strict JSON holds."""
        return {entry.path: encoded(self.read(entry)) for entry in _retained(self.program.directory.roots)}

    def _recall(self, retained: dict[str, Any]) -> None:
        for entry in (entry for entry in _retained(self.program.directory.roots) if entry.path in retained):
            try:
                value = decoded(retained[entry.path], entry.type)
            except (TypeError, ValueError, OverflowError):
                raise InputError(f"the retained value of {entry.path} is not of the type {entry.type.name}") from None
            holder, index = self.cell(entry)
            holder[index] = value

    def reached(self) -> list[int]:
        """Which of the program's `points` this run has reached, by index. `restore` forgets none."""
        return [index for index, flag in enumerate(self.program.point_flags) if self._flags[flag]]

    def values(self, limit: int = 2000) -> dict[str, Any]:
        """Values by path for a report, outer ones first: bool, int, finite float, or text such as T#1s500ms or Running.

        Constants are left out, and so are all but the first elements of an array.
        """
        found: dict[str, Any] = {}
        waiting = collections.deque(self.program.directory.roots)
        while waiting and len(found) < limit:
            entry = waiting.popleft()
            member = entry.chain[-1]
            if member.hidden or member.constant and member.section != "STEP":
                continue
            if not entry.type.depth:
                found[entry.path] = shown(self.read(entry), entry.type)
            elif len(waiting) < _ELEMENTS_SHOWN * limit:
                waiting += itertools.islice(entry.parts(), _ELEMENTS_SHOWN if entry.type.element else None)
        return found


def _retained(entries: Iterable[Entry]) -> Iterator[Entry]:
    """A block is looked into, since its own declarations may say otherwise than its instance's."""
    for entry in entries:
        type = entry.type
        while type.element:
            type = type.element
        if type.kind is Kind.BLOCK or any(member.type.depth for member in type.members.values()):
            yield from _retained(entry.parts())
        elif entry.retain:
            yield entry
