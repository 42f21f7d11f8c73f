"""`airlift tags`: the I/O list, for people and for engineering tools."""

from __future__ import annotations

import csv
import dataclasses
import io
import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from airlift.cli.options import PlantOption, announce_first_compilation
from airlift_engine.errors import InputError
from airlift_tags import STATE_NAMES, TAGS, Kind, Tag

if TYPE_CHECKING:
    from airlift_tags.design import Design

_TYPE_NAMES = {float: "Double", bool: "Boolean", int: "Int32", str: "String"}
_KINDS = {
    Kind.SENSOR: ("Sensors", "What the field reports. A faulty sensor may lie."),
    Kind.OUTPUT: ("Outputs", "The controller's in Auto. Writable in Manual, or with an external controller."),
    Kind.SETPOINT: ("Setpoints", "Writable in any mode."),
    Kind.COMMAND: ("Commands", "Write true. The tag clears itself after one scan."),
    Kind.STATUS: ("Controller status", "Writable only by an external controller."),
    Kind.SESSION: (
        "Session",
        "`Sim.ScanDone` is writable only in lock-step, and `Sim.CaseDone` only with an external controller.",
    ),
    Kind.HEALTH: ("Sensor health", "While one is false, its sensor's OPC UA status is BadSensorFailure."),
    Kind.ALARM: ("Alarms", "The alarms as plain tags, for clients without events."),
    Kind.TRUTH: ("Truth", "The real state of the plant. Only the instructor and a scenario's conditions can read it."),
}


def _number(value: float | None) -> str:
    return "" if value is None else f"{value:.13g}"


def _range(tag: Tag) -> str:
    return " or ".join(tag.choices) if tag.low is None else f"{_number(tag.low)} to {_number(tag.high)}"


def _writer(tag: Tag) -> str:
    return tag.write_role.name.lower() if tag.write_role else ""


def _summary(tag: Tag) -> tuple[str, ...]:
    return tag.name, _TYPE_NAMES[tag.type], tag.unit, _range(tag), _writer(tag), tag.description


_HEADINGS = ("Tag", "Type", "Unit", "Range", "Written by", "Description")


def _table() -> str:
    rows = [_HEADINGS, *map(_summary, TAGS.values())]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "".join("  ".join(map(str.ljust, row, widths)).rstrip() + "\n" for row in rows)


def _csv() -> str:
    from opcua_server.model import NAMESPACE

    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(
        ("name", "node_id", "type", "unit", "low", "high", "choices", "kind", "read_role", "write_role", "description")
    )
    for name, tag in TAGS.items():
        value = _TYPE_NAMES[tag.type], tag.unit, _number(tag.low), _number(tag.high), "|".join(tag.choices)
        access = tag.kind, tag.read_role.name.lower(), _writer(tag)
        writer.writerow((name, f"ns={NAMESPACE};s={name}", *value, *access, tag.description))
    return text.getvalue()


def markdown_page() -> str:
    """Return the tag list as a page of Markdown."""
    lines = [
        "# Tags",
        "",
        "A tag's name is also its OPC UA NodeId, in the namespace `urn:airlift:plant`. Pressures are absolute.",
        "Ranges are those of the largest plant that a plant file may describe.",
        "[external.md](external.md) has the exports for a PLC: the Modbus map and IEC 61131-3 declarations.",
    ]
    for kind, (title, note) in _KINDS.items():
        lines += ["", f"## {title}", "", note, "", f"| {' | '.join(_HEADINGS)} |", "| --- " * len(_HEADINGS) + "|"]
        for name, *rest in (_summary(tag) for tag in TAGS.values() if tag.kind is kind):
            lines.append(f"| `{name}` | {' | '.join(rest)} |")
    lines += ["", "## State codes", "", "| `Controller.StateCode` | `Controller.State` |", "| --- | --- |"]
    lines += [f"| {code} | {state} |" for code, state in enumerate(STATE_NAMES)]
    return "\n".join(lines) + "\n"


def _nodeset() -> str:
    from opcua_server.model.nodeset import nodeset_xml

    return nodeset_xml()


def _modbus() -> str:
    from airlift.modbus_server.export import map_csv

    return map_csv()


def _modbus_blocks() -> str:
    from airlift.modbus_server.export import blocks_csv

    return blocks_csv()


def _iec(design: Design) -> str:
    from airlift.iec import declarations

    return declarations(design)


def _design_json(design: Design) -> str:
    return json.dumps(dataclasses.asdict(design), indent=1) + "\n"


def _design_of(plant: Path | None) -> Design:
    from airlift_engine.scenario.design import design_for
    from airlift_engine.scenario.scenario import scenario_from_dict

    announce_first_compilation()
    return design_for(scenario_from_dict({}, plant).spec)


_OF_ANY_PLANT = {"table": _table, "csv": _csv, "markdown": markdown_page, "nodeset": _nodeset, "modbus": _modbus}
_OF_ANY_PLANT["modbus-blocks"] = _modbus_blocks
_OF_ONE_PLANT = {"iec": _iec, "design": _design_json}
FORMATS = (*_OF_ANY_PLANT, *_OF_ONE_PLANT)
_BY_SUFFIX = {".csv": "csv", ".xml": "nodeset", ".md": "markdown", ".st": "iec", ".json": "design"}


def tags(
    form: Annotated[
        str | None,
        typer.Option(
            "--format", metavar="FORMAT", help=f"{', '.join(FORMATS)}. By default a table, or as FILE is named."
        ),
    ] = None,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Write to a file, not to standard output.")] = None,
    plant: PlantOption = None,
) -> None:
    """List the tags, or export them: CSV, OPC UA NodeSet2, Modbus map, IEC 61131-3 declarations, design data."""
    form = (form or _BY_SUFFIX.get(out.suffix.lower() if out else "", "table")).lower()
    if form not in FORMATS:
        raise InputError(f"unknown format {form[:40]!r}; choose one of {', '.join(FORMATS)}")
    text = _OF_ONE_PLANT[form](_design_of(plant)) if form in _OF_ONE_PLANT else _OF_ANY_PLANT[form]()
    if out is None:
        sys.stdout.write(text)
        return
    try:
        out.write_text(text, encoding="utf-8")
    except OSError as error:
        raise InputError(f"cannot write {out}: {error.strerror}") from None
