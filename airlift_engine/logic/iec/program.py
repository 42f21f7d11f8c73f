"""A compiled program, and what can be asked of it before it runs."""

import functools
import hashlib
import re
from collections.abc import Sequence
from types import CodeType

from lark import Token

from airlift_engine.errors import InputError
from airlift_engine.logic.iec.configuration import Configuration
from airlift_engine.logic.iec.datatypes import Type
from airlift_engine.logic.iec.memory import initial_value
from airlift_engine.logic.iec.parser import parse, where
from airlift_engine.logic.iec.project import Project
from airlift_engine.logic.iec.source import MAX_CHARACTERS, Mistake, Place, Source
from airlift_engine.logic.iec.statements import Listing
from airlift_engine.logic.iec.units import refuse_unusable, write_units
from airlift_engine.logic.iec.variables import Directory, Variable

GENERATED_FILE = "<IEC 61131-3>"
_TIME_UNIT = re.compile(r"\{\s*attribute\s+'time_unit'\s*:=\s*'(.*)'\s*\}", re.IGNORECASE)
_DIRECTIVE = re.compile(r"\{\s*(#\s*include|IF\b)", re.IGNORECASE)


class Program:
    """A checked and translated program. It holds no state: any number of `Plc` share it.

    `tasks` are in the order of their priorities, and `points` in that of the files. `notes` are warnings for the user.
    """

    def __init__(self, sources: tuple[Source, ...]) -> None:
        self.sources = sources
        trees, pragmas, enables = [], [], False
        for source in sources:
            tree, tokens, found = parse(source)
            trees.append(tree)
            pragmas += found
            enables = enables or any(token.type == "NAME" and token.upper() in ("EN", "ENO") for token in tokens)
        project, listing = Project(trees, enables), Listing()
        unit_given = _apply_pragmas(project, pragmas)
        project.declare_all()
        configuration = Configuration(project)
        write_units(project, listing)
        tasks = configuration.write_tasks(listing, sources[0].name)
        refuse_unusable([instance.unit for instance in configuration.roots], pragmas)
        if project.coder.converts_time and not unit_given:
            project.notes["time"] = (
                "conversions between TIME and numbers count in seconds, as in matiec and OpenPLC; for milliseconds, as "
                "in CODESYS, TwinCAT and STEP 7, add the pragma {attribute 'time_unit' := 'ms'}"
            )
        files = {source.name: position for position, source in enumerate(sources)}
        points = sorted(listing.points, key=lambda pair: (files[pair[0].file], pair[0].line))
        self.tasks = tuple(task for task, _ in tasks)
        self.points = tuple(point for point, _ in points)
        self.notes = tuple(project.notes.values())
        # The rest is for `Plc`.
        self.directory = Directory(project, configuration)
        self.code, self.places = _compiled(listing, sources[0].name), listing.places
        self.task_functions = [function for _, function in tasks]
        self.flag_count, self.point_flags = listing.flags, [flag for _, flag in points]
        self.constants = project.coder.constants
        self.slots = project.slots
        self.initial = [initial_value(slot.type) for slot in project.slots]
        digests: dict[int, str] = {}
        self.layout = _digest(" ".join(f"{slot.name.upper()}:{_layout(slot.type, digests)}" for slot in project.slots))

    @functools.cached_property
    def variables(self) -> tuple[Variable, ...]:
        """The globals and the program instances' own variables, with the members of their structures, and every
        located variable. Elements of arrays and the insides of function blocks are left to `find`."""
        return self.directory.listed()

    def find(self, path: str) -> Variable | None:
        """The variable with this path, name or location, in any letter case; None if there is none.

        Raises InputError if a name is that of several variables, or of a whole array, structure or block.
        """
        return self.directory.find(path)


def compile_program(sources: Sequence[Source]) -> Program:
    """Check and translate the files as one program, or raise InputError. The last few results are kept."""
    if not sources:
        raise InputError("there is no file to compile")
    characters = 0
    for source in sources:
        if (characters := characters + len(source.text)) > MAX_CHARACTERS:
            raise InputError(f"{source.name}: the program is longer than {MAX_CHARACTERS:,} characters")
    return _kept(tuple(Source(name, text, tuple(lines) if lines else None) for name, text, lines in sources))


_kept = functools.lru_cache(maxsize=4)(Program)


def _apply_pragmas(project: Project, pragmas: list[Token]) -> bool:
    """Return whether one gives the unit of time."""
    units = set()
    for pragma in pragmas:
        if match := _DIRECTIVE.match(pragma):
            what = (
                "conditional compilation is not supported"
                if match[1][0] != "#"
                else "#include is not supported; give the folder with all files"
            )
            raise Mistake(where(pragma), what)
        if match := _TIME_UNIT.fullmatch(pragma):
            units.add(match[1].lower())
            if units not in ({"s"}, {"ms"}):
                raise Mistake(where(pragma), "the time_unit is 's' or 'ms', and the same for the whole program")
    project.coder.milliseconds = "ms" in units
    return bool(units)


def _compiled(listing: Listing, first_file: str) -> CodeType:
    try:
        return compile("\n".join(listing.lines), GENERATED_FILE, "exec")
    except (
        SyntaxError,
        RecursionError,
        MemoryError,
    ) as error:  # how Python says that its own limits of nesting are met
        if isinstance(error, SyntaxError) and "too many" not in error.msg:
            raise
        longest = max(range(len(listing.lines)), key=lambda index: len(listing.lines[index]))
        place = listing.places[(getattr(error, "lineno", None) or longest + 1) - 1]
        raise Mistake(place or Place(first_file, 1), "this is nested too deeply; split it up") from None


def _layout(type: Type, known: dict[int, str]) -> str:
    """What tells this type's saved values from another's."""
    if type.element:
        return f"{type.bounds}{_layout(type.element, known)}"
    if type.depth and id(type.members) not in known:
        known[id(type.members)] = _digest(
            " ".join(f"{key}:{_layout(m.type, known)}" for key, m in type.members.items())
        )
    return known[id(type.members)] if type.depth else type.base + ",".join(type.labels)


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:16]
