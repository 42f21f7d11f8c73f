"""A running program: its memory, its clock and its tasks."""

from typing import Any

from airlift_engine.logic.iec.program import Program, Variable


class ProgramFault(RuntimeError):
    """The program cannot go on. The message reads "main.st, line 12: division by zero"."""

    file: str
    line: int
    time_s: float


class Plc:
    """One run of a program.

    `cycle_ms` replaces the interval of the fastest task; the other tasks keep theirs, but are never faster.
    `retained` is what `retained()` gave before a restart.
    """

    cycle_ms: float  # in force: as given, else the shortest interval, else 1,000

    def __init__(self, program: Program, cycle_ms: float | None = None, retained: Any = None) -> None:
        raise NotImplementedError

    def cell(self, variable: Variable) -> tuple[list[Any], int]:
        """The list and the index that hold a variable for good, also after `restore`. Store only what fits its type."""
        raise NotImplementedError

    def converter(self, variable: Variable) -> Any:
        """A function that makes a value fit the variable: it rounds, holds at the type's limits and cuts a string."""
        raise NotImplementedError

    def read(self, variable: Variable) -> Any:
        """A variable's value."""
        raise NotImplementedError

    def write(self, variable: Variable, value: Any) -> None:
        """Set a variable, through its `converter`."""
        raise NotImplementedError

    def run_until(self, time_s: float) -> int:
        """Run every cycle that is due up to and at this time, and return how many. The first call starts the clock."""
        raise NotImplementedError

    def snapshot(self) -> Any:
        """The whole state, as data that strict JSON holds."""
        raise NotImplementedError

    def restore(self, saved: Any) -> None:
        """Return to a `snapshot`. Raises InputError if it is of a program with other variables."""
        raise NotImplementedError

    def retained(self) -> Any:
        """The RETAIN variables, as data that strict JSON holds."""
        raise NotImplementedError

    def reached(self) -> list[int]:
        """Which of the program's `points` this run has reached, by index. `restore` forgets none."""
        raise NotImplementedError

    def values(self, limit: int = 2000) -> dict[str, Any]:
        """Values by path for a report, outer ones first: bool, int, finite float, or text such as T#1.5s or Running."""
        raise NotImplementedError
