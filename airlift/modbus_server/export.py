"""The register map as a table for a PLC's or a SCADA's engineering tool."""

import csv
import io

from airlift.modbus_server.codec import step_of
from airlift.modbus_server.plc_blocks import plc_blocks
from airlift.modbus_server.register_map import register_map

_HEADINGS = (
    "name", "address", "registers", "type", "float64_address", "block", "access", "unit", "low", "high", "codes",
    "description",
)  # fmt: skip


def map_csv() -> str:
    """Return the register map as CSV."""
    text, wide = io.StringIO(), register_map(float64=True)
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(_HEADINGS)
    for name, entry in register_map().items():
        tag = entry.tag
        place = entry.address, entry.registers, entry.type, wide[name].address if name in wide else "", entry.block
        limits = ("" if limit is None else f"{limit:.13g}" for limit in (tag.low, tag.high))
        codes = "|".join(f"{code}={choice}" for code, choice in enumerate(tag.choices))
        writer.writerow((name, *place, "rw" if entry.writable else "r", tag.unit, *limits, codes, tag.description))
    return text.getvalue()


def blocks_csv() -> str:
    """Return the PLC's blocks as CSV."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(("block", "name", "address", "offset", "registers", "type", "step", "unit", "description"))
    for block, entries in plc_blocks().items():
        for entry in entries:
            place = entry.address, entry.address - entries[0].address, entry.registers, entry.type
            step = f"{step_of(entry):.9g}" if entry.type == "Scaled16" else ""
            writer.writerow((block, entry.tag.name, *place, step, entry.tag.unit, entry.tag.description))
    return text.getvalue()
