"""The tags once more, in blocks that a PLC's scanner moves in one request each, so that none can tear.

Each block begins with the case and the scan that it belongs to. A new tag comes at the end of its block.
"""

from collections.abc import Iterable
from functools import cache

from airlift.modbus_server.register_map import (
    DESIGN_PREFIX,
    RegisterEntry,
    released_names,
    served_tags,
    wire_type_of,
)
from airlift_tags import TAGS, Kind, Tag

PRESET_PREFIX = "Preset."
MAX_REGISTERS = 125  # that one request reads

_PRESETS = ("Controller.Mode", "Compressor.FlowSetpoint", "Doser.FeedSetpoint")
PRESET_FLAGS = {
    PRESET_PREFIX + name: Tag(PRESET_PREFIX + name, bool, Kind.SETPOINT, f"While true, the PLC writes {name}")
    for name in _PRESETS
}

_STAMP = ("Sim.Case", "Sim.Scan")
_HANDSHAKE = ("Sim.CaseDone", "Sim.ScanDone", "Controller.Heartbeat")
_INPUTS = (Kind.COMMAND, Kind.SETPOINT, Kind.OUTPUT, Kind.SENSOR, Kind.HEALTH)
_OUTPUTS = (
    "Z1.Command", "Z2.Command", "Z3.Command", "Z4.Command", "Collector.RateTrim", "Doser.FeedLimit",
    "Compressor.Run", "Collector.Run", "HosePump.Run", "Doser.Run",
    *(name for preset in _PRESETS for name in (PRESET_PREFIX + preset, preset)),
    "Controller.StateCode",
)  # fmt: skip


@cache
def plc_blocks() -> dict[str, list[RegisterEntry]]:
    """Return each block's entries, in the order of their addresses."""
    places = {name: place for place, name in enumerate(released_names())}
    served = sorted(served_tags(), key=lambda tag: places.get(tag.name, len(places)))
    inputs = [TAGS["Alarm.ControllerLost.Active"], *(tag for tag in served if tag.kind in _INPUTS)]
    outputs = [PRESET_FLAGS.get(name) or TAGS[name] for name in _OUTPUTS]
    alarms = [tag for tag in served if tag.kind is Kind.ALARM and tag.name.endswith(".Active")]
    design = [tag for tag in served if tag.name.startswith(DESIGN_PREFIX)]
    return dict(
        (
            _block("inputs", 3000, _STAMP, [TAGS["Sim.Time"], *inputs]),
            _block("outputs", 3200, _HANDSHAKE, outputs),
            _block("alarms", 3400, _STAMP, alarms),
            _block("design data", 3600, _STAMP, design),
            _block("scaled inputs", 4000, _STAMP, inputs, "Scaled16"),
            _block("scaled outputs", 4200, _HANDSHAKE, outputs, "Scaled16"),
        )
    )


def _block(
    block: str, address: int, counters: Iterable[str], tags: Iterable[Tag], analog: str = "Float32"
) -> tuple[str, list[RegisterEntry]]:
    entries: list[RegisterEntry] = []
    typed = [(tag, analog if tag.type is float else wire_type_of(tag)) for tag in tags]
    for tag, wire_type in [*((TAGS[name], "Count16") for name in counters), *typed]:
        entries.append(RegisterEntry(tag, block, wire_type, entries[-1].end if entries else address))
    if entries[-1].end - address > MAX_REGISTERS:
        raise OverflowError(f"the Modbus block {block} no longer fits one request; begin another for the new tags")
    return block, entries
