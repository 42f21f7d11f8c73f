"""Which lines, branches, steps and transitions of a user's IEC 61131-3 program no case has reached."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from airlift_engine.logic.iec import Program, Source

_KINDS = {"line": "lines", "branch": "branches", "step": "steps", "transition": "transitions"}
_AROUND = 3  # lines that are shown before and after one that was missed


@dataclass(frozen=True)
class ListedLine:
    """A line of the source, for the page."""

    number: int
    text: str
    is_missed: bool  # a statement in it never ran
    notes: list[str]  # its branches, steps and transitions that were never reached
    after_gap: bool


def program_coverage(program: "Program", reached: Collection[int]) -> dict[str, Any]:
    """Count each kind, and name what was missed. A line is reached if all its statements are."""
    places: dict[str, dict[object, dict[str, Any] | None]] = {kind: {} for kind in _KINDS}
    for index, point in sorted(enumerate(program.points), key=lambda one: (one[1].file, one[1].line)):
        place = {"file": point.file, "line": point.line, "unit": point.unit, "label": point.label}
        key = (point.file, point.line) if point.kind == "line" else index
        places[point.kind][key] = places[point.kind].get(key) or (None if index in reached else place)
    coverage = {}
    for kind, every in places.items():
        if every:
            missed = list(filter(None, every.values()))
            names = [f"{one['file']}:{one['line']} {one['label']}".rstrip() for one in missed]
            total = len(every)
            coverage[_KINDS[kind]] = {"covered": total - len(missed), "total": total, "missed": names, "places": missed}
    return coverage


def listings(program: "Program", coverage: dict[str, Any]) -> dict[str, list[ListedLine]]:
    """Return, by file, the source round all that was missed."""
    marks: dict[str, dict[int, list[str]]] = defaultdict(lambda: defaultdict(list))
    for kind, title in _KINDS.items():
        for one in coverage.get(title, {}).get("places", ()):
            marks[one["file"]][one["line"]].append("" if kind == "line" else f"{kind}: {one['label']}")
    return {source.name: list(_listing(source, marks[source.name])) for source in program.sources if marks[source.name]}


def _listing(source: "Source", marks: dict[int, list[str]]) -> Iterator[ListedLine]:
    """Text that was drawn from XML bears that file's line numbers, so a number may come more than once."""
    texts = source.text.replace("\r\n", "\n").replace("\r", "\n").split("\n")
    numbers = source.lines or range(1, len(texts) + 1)
    firsts = {number: index for index, number in reversed(list(enumerate(numbers))) if texts[index].strip()}
    marked = {index for index, number in enumerate(numbers) if number in marks and texts[index].strip()}
    marked = {index for index in marked if index == firsts[numbers[index]] or "" in marks[numbers[index]]}
    shown = {near for index in marked for near in range(index - _AROUND, index + _AROUND + 1) if 0 <= near < len(texts)}
    for index in sorted(shown):
        found = marks[numbers[index]] if index in marked else []
        notes = list(filter(None, found)) if found and index == firsts[numbers[index]] else []
        yield ListedLine(numbers[index], texts[index].rstrip(), "" in found, notes, index - 1 not in shown)
