"""Writes each program, function block and function as a Python function, and checks how they call each other."""

import bisect
import contextlib
import graphlib
import re

from lark import Token

from airlift_engine.logic.iec.charts import Chart
from airlift_engine.logic.iec.datatypes import Member
from airlift_engine.logic.iec.parser import where
from airlift_engine.logic.iec.project import Project
from airlift_engine.logic.iec.scope import MAX_DEPTH, Unit
from airlift_engine.logic.iec.source import Mistake
from airlift_engine.logic.iec.statements import Listing, Statements

# matiec takes any pragma in a body for C. Other compilers' pragmas begin with a keyword, or have none of C's signs.
_EMBEDDED_C = re.compile(
    r"\{(?!\s*(?:attribute|region|endregion|text|info|warning|error|flag|library|S7_\w+)\b)[^}]*?(?:[;{]|[^:]=|\w\()",
    re.IGNORECASE,
)


def write_units(project: Project, listing: Listing) -> None:
    """Write all of the user's units, and the standard blocks that they use."""
    coder = project.coder
    for unit in list(project.units.values()):
        if not unit.standard:
            _write(project, unit, listing)
    settings = coder.milliseconds, coder.converts_time
    coder.milliseconds = False
    for unit in list(project.units.values()):
        if unit.standard:
            _write(project, unit, listing)
    coder.milliseconds, coder.converts_time = settings
    _check_calls(project)


def _write(project: Project, unit: Unit, listing: Listing) -> None:
    """A function gets its inputs and returns its outputs. A block gets its instance, `s`, and its in-out lists."""
    writer, place, body = Statements(project, unit, listing), where(unit.node), unit.node.children[-2]
    local = [member for member in unit.names.values() if not member.home]
    passed = [m for m in local if m.section == "VAR_IN_OUT" or m.section == "VAR_INPUT" and not m.edge]
    if unit.result:
        writer.leave = f"return {', '.join(member.code for member in (unit.result, *unit.returned()))}"
    heading = f"def {unit.code}({', '.join([*([] if unit.result else ['s']), *(member.code for member in passed)])}):"
    with project.inside(unit.node), writer.under(heading, place):
        writer.write("global B", place)
        with writer.charged(place, "B", 0) if writer.counted else contextlib.nullcontext():
            copies = len(listing.lines)
            writer.write("pass", place)
            for member in (member for member in local if member not in passed):
                writer.write(_start(writer, member), place)
            Chart(writer, body).write() if body.data == "chart" else writer.statements(body.children)
            # An array or a structure is passed as it is, so a function that changes such an input copies it first.
            for member in (member for member in passed if member.section == "VAR_INPUT" and member.type.depth):
                if any(chain[0] is member for chain in project.assigned):
                    listing.lines[copies] += f"; {member.code} = clone({member.code})"
                    writer.cost += member.type.size // 4
        writer.write(writer.leave, place)


def _start(writer: Statements, member: Member) -> str:
    """The line that gives a local variable its value at the start of a call."""
    if member.edge and member.origin:
        now, before = (
            f"{'not ' if member.edge == 'F_EDGE' else ''}{member.origin.code}",
            f"s[{member.origin.index + 1}]",
        )
        return f"{member.code} = {now} and not {before}; {before} = {now}"
    code = writer.default(member.type)
    if member.type.depth and not member.constant:
        writer.cost += member.type.size // 4
        code = f"{code}[:]" if member.type.depth == 1 else f"clone({code})"
    return f"{member.code} = {code}"


def _check_calls(project: Project) -> None:
    depths: dict[Unit, int] = {}
    try:
        for unit in graphlib.TopologicalSorter({unit: unit.calls for unit in project.units.values()}).static_order():
            depths[unit] = 1 + max((depths[callee] for callee in unit.calls), default=0)
            if depths[unit] > MAX_DEPTH:
                raise Mistake(where(unit.node), f"calls from {unit.name} are nested more than {MAX_DEPTH} deep")
    except graphlib.CycleError as error:
        circle = error.args[1][::-1]
        way = " -> ".join(unit.name for unit in circle[:8])
        raise Mistake(where(circle[0].calls[circle[1]]), f"recursion is not allowed: {way}") from None


def refuse_unusable(roots: list[Unit], pragmas: list[Token]) -> None:
    """C in a pragma, or a missing global, does no harm in a unit that nothing calls. Beremiz adds several such."""
    code = {(where(pragma).file, pragma.start_pos): pragma for pragma in pragmas if _EMBEDDED_C.match(pragma)}
    places, seen, waiting = sorted(code), set(), list(roots)
    while waiting:
        if (unit := waiting.pop()) in seen:
            continue
        seen.add(unit)
        waiting += unit.calls
        first, last = ((where(word).file, word.start_pos) for word in (unit.node.children[0], unit.node.children[-1]))
        if inside := places[bisect.bisect(places, first) : bisect.bisect(places, last)]:
            raise Mistake(where(code[inside[0]]), f"C code in a pragma is not supported, and {unit.name} is in use")
        if unit.unusable:
            raise unit.unusable
