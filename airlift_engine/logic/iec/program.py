"""A compiled program, and what can be asked of it before it runs."""

from collections.abc import Sequence
from dataclasses import dataclass

from airlift_engine.logic.iec.source import Source


@dataclass(frozen=True)
class Variable:
    """One value of an elementary or enumerated type.

    In Python BOOL is a bool, REAL and LREAL a float, STRING and WSTRING a str, and all else an int: an enumeration's
    number, and nanoseconds for TIME, DATE, TOD and DT.
    """

    path: str  # as declared: "Level", "Io.Valve[2]" for globals; "main.Timer.ET" inside the program instance `main`
    name: str  # the path without the program instance
    type: str  # the elementary type, in capitals; "ENUM" for an enumeration
    section: str  # of its outermost declaration: VAR_GLOBAL, VAR, VAR_INPUT, VAR_OUTPUT or VAR_IN_OUT
    location: str | None  # "%IX0.0", in capitals
    constant: bool
    used: bool  # some statement names it, or what holds it
    assigned: bool  # some statement may change it, or what holds it
    file: str
    line: int
    limits: tuple[int, int] | None  # of a whole number; 0 and the greatest length for a string
    labels: tuple[tuple[str, int], ...]  # an enumeration's names and numbers
    address: tuple[int, ...]


@dataclass(frozen=True)
class Task:
    """A task and its program instances. Without an interval it runs at the PLC's cycle."""

    name: str
    interval_ms: float | None
    priority: int
    programs: tuple[str, ...]


@dataclass(frozen=True)
class Point:
    """A part of the program that a run may or may not reach."""

    kind: str  # line, branch, step or transition
    file: str
    line: int
    unit: str  # the program, function block or function
    label: str  # "THEN", "ELSE", "no branch taken", a step's name, "Fill -> Drain"; empty for a line


class Program:
    """A checked and translated program. It holds no state: any number of `Plc` share it."""

    sources: tuple[Source, ...]
    tasks: tuple[Task, ...]
    points: tuple[Point, ...]
    variables: tuple[Variable, ...]
    """The globals and the program instances' own variables, with the members of their structures and every located
    variable. Elements of arrays and the insides of function blocks are left to `find`."""

    def find(self, path: str) -> Variable | None:
        """The variable with this path, name or location, in any letter case; None if there is none.

        Raises InputError if a name is that of several variables, or of a whole array, structure or block.
        """
        raise NotImplementedError


def compile_program(sources: Sequence[Source]) -> Program:
    """Check and translate the files as one program, or raise InputError. The last few results are kept."""
    raise NotImplementedError
