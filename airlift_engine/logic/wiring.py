"""Decides which variable belongs to which tag: by the I/O map, and else by name. A likely mistake is refused."""

from collections.abc import Sequence
from dataclasses import dataclass

from airlift_engine.errors import InputError
from airlift_engine.logic.io_map import NO_TAG, VISIBLE, MapRow, plain_address, tag_key
from airlift_engine.logic.ports import Port, Variable
from airlift_tags import Kind, Tag
from airlift_tags.spelling import nearest, suggestion

WRITABLE = (Kind.OUTPUT, Kind.SETPOINT, Kind.STATUS)

_FAMILIES = {key.partition("_")[0] for key in VISIBLE}
_SQUEEZED = {key.replace("_", ""): tag for key, tag in VISIBLE.items()}
_MISSPELT = 0.88  # the likeness of a name of nine letters with one of them wrong
_GIVEN = ("design_", "health_")  # what these begin is meant to come from the plant, whatever its initial value
_LISTED = 8


@dataclass(frozen=True)
class Wiring:
    """The ports of one program. An output that the program can read back is in both lists."""

    inputs: tuple[Port, ...]
    outputs: tuple[Port, ...]
    notes: tuple[str, ...]  # on what is left unbound, for the user to see once


def wire(program: str, variables: Sequence[Variable], rows: Sequence[MapRow] = ()) -> Wiring:
    """Tie the variables to tags. What the map leaves out is tied by name. Raises InputError for a mistake."""
    ports, mapped = _by_map(program, variables, rows)
    mapped_tags, unbound = {port.tag.name for port in ports}, []
    for variable in variables:
        if variable in mapped or not (variable.reads or variable.writes):
            continue
        tag = _named(variable)
        if tag is None or tag.name in mapped_tags:
            unbound.append(variable)
        else:
            ports.append(_port(variable.place or program, tag, variable))
    bound = {port.tag.name for port in ports}
    for variable in unbound:
        _refuse_misspelt(program, variable, bound)
    outputs = [port for port in ports if port.tag.kind in WRITABLE and port.variable.writes]
    writers: dict[str, Variable] = {}
    for port in outputs:
        if (first := writers.setdefault(port.tag.name, port.variable)) is not port.variable:
            raise InputError(f"{program}: both {_shown(first)} and {_shown(port.variable)} write {port.tag.name}")
    if not any(port.tag.kind is Kind.OUTPUT for port in outputs):
        raise InputError(
            f"{program} sets no output of the plant, such as Z1_Command or Compressor_Run. Use the names of "
            "`airlift tags --format iec`, or tie your own to the tags with --io-map"
        )
    inputs = [port for port in ports if port.variable.settable and port.tag.name != "Controller.Heartbeat"]
    return Wiring(tuple(inputs), tuple(outputs), tuple(_notes(program, unbound)))


def _shown(variable: Variable) -> str:
    return variable.path or variable.name or variable.address


def _port(place: str, tag: Tag, variable: Variable, row: MapRow | None = None) -> Port:
    if tag.kind not in WRITABLE and not variable.settable:
        raise InputError(f"{place}: {variable.name} cannot be given a value, but {tag.name} is a controller's input")
    if tag.kind not in WRITABLE and variable.address.upper().startswith("%Q") and not tag.name.endswith("Done"):
        raise InputError(f"{place}: {variable.address} is an output, but {tag.name} is a controller's input")
    try:
        return Port(tag, variable, row.scaling, row.invert) if row else Port(tag, variable)
    except ValueError as error:
        raise InputError(f"{place}: {error}") from None


def _named(variable: Variable) -> Tag | None:
    """Where a variable goes one way only, as in an FMU, `_In` or `_Out` after the name tells two for one tag apart."""
    key = tag_key(variable.name)
    ending = "_out" if not variable.settable else "" if variable.writes else "_in"
    return VISIBLE.get(key) or VISIBLE.get(key.removesuffix(ending))


def _by_map(program: str, variables: Sequence[Variable], rows: Sequence[MapRow]) -> tuple[list[Port], set[Variable]]:
    known: dict[str, list[Variable]] = {}
    for variable in variables:
        for text in {variable.name, variable.path, variable.address} - {""}:
            known.setdefault(plain_address(text) or text.lower(), []).append(variable)
    ports: list[Port] = []
    taken: dict[Variable, MapRow] = {}
    for row in rows:
        for variable in _meant(program, row, known):
            if (earlier := taken.setdefault(variable, row)) is not row:
                raise InputError(f"{row.place}: {row.target} is in the map already ({earlier.place})")
            if row.tag:
                ports.append(_port(row.place, row.tag, variable, row))
    return ports, set(taken)


def _meant(program: str, row: MapRow, known: dict[str, list[Variable]]) -> list[Variable]:
    """A row may give a name and an address. Where the program has both, they must be the same variable."""
    named, located = (known.get(plain_address(text) or text.lower(), []) for text in (row.variable, row.address))
    if named and row.address and named[0].address and not set(named) & set(located):
        raise InputError(f"{row.place}: {row.variable} is at {named[0].address} in {program}, not at {row.address}")
    found = [one for one in named if one in located] or named or located
    if not found:
        text = row.variable or row.address
        names = {name for same in known.values() for one in same for name in (one.name, one.address) if name}
        hint = suggestion(text, sorted(names), "")
        raise InputError(f"{row.place}: {program} has no variable {text:.100}" + (f"; {hint}" if hint else ""))
    exact = [one for one in found if (one.path or one.name).lower() == row.variable.lower()]
    if len(found) > 1 and not exact and not located:
        raise InputError(f"{row.place}: {row.variable} may be {' or '.join(map(_shown, found[:_LISTED]))}; say which")
    return exact or found


def _refuse_misspelt(program: str, variable: Variable, bound: set[str]) -> None:
    """A name that is nearly a tag's is a mistake, unless it is plainly a variable of the program's own."""
    place, key = variable.place or program, tag_key(variable.name)
    if key.startswith("truth_") and not variable.writes:
        raise InputError(f"{place}: {variable.name}: a controller sees sensors only, never Truth tags")
    if key in VISIBLE or not (close := nearest(key.replace("_", ""), _SQUEEZED, _MISSPELT)):
        return
    tag = _SQUEEZED[close]
    if not variable.writes:
        is_mistake = not variable.initial or tag.name not in bound
    elif tag.kind in WRITABLE and tag.name not in bound:
        is_mistake = tag.kind is Kind.OUTPUT or not variable.reads or "_" in key
    else:
        is_mistake = False
    if is_mistake:
        raise InputError(
            f"{place}: {variable.name} is no tag; did you mean {tag.name.replace('.', '_')}? If it is a variable of "
            f"your own, rename it, or list it in --io-map with the tag {NO_TAG}"
        )


def _notes(program: str, unbound: Sequence[Variable]) -> list[str]:
    def is_like_a_tag(variable: Variable) -> bool:
        return tag_key(variable.name).partition("_")[0] in _FAMILIES or tag_key(variable.name) in _SQUEEZED

    unset = [one for one in unbound if not one.writes and (not one.initial or tag_key(one.name).startswith(_GIVEN))]
    unread = [
        one for one in unbound
        if one.writes and (one.address.upper().startswith("%Q") or (not one.reads and is_like_a_tag(one)))
    ]  # fmt: skip
    notes = []
    for found, what in ((unset, "nothing sets"), (unread, "nothing in the plant is driven by")):
        if found:
            names = ", ".join(one.name or one.address for one in found[:_LISTED])
            more = f" and {len(found) - _LISTED} more" if len(found) > _LISTED else ""
            notes.append(f"{program}: {what} {names}{more}: no tag has such a name, and no I/O map gives one")
    return notes
