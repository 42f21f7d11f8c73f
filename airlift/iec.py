"""The I/O list as IEC 61131-3 declarations, in a configuration that compiles as it is."""

import dataclasses

from airlift.modbus_server.register_map import DESIGN_PREFIX, register_map
from airlift_engine.logic.frame import CLOSING, OPENING
from airlift_tags import STATE_NAMES, TAGS, Kind, Tag
from airlift_tags.design import Design

_TYPES = {float: "LREAL", bool: "BOOL", int: "DINT", str: "STRING"}
_HEADING = """\
(* The airlift's I/O list, with the types that the tags have in OPC UA.
   Each comment gives the tag, which is also its NodeId, and its Modbus address, counted from 0, and type. *)
"""
_SECTIONS = {
    Kind.SENSOR: "Inputs: sensors",
    Kind.HEALTH: "Inputs: each transmitter's own diagnosis",
    Kind.COMMAND: "Inputs: the operator's commands. Each is a short pulse: act on its rising edge",
    Kind.SETPOINT: "Inputs: setpoints. Write one only in the scan that presets it",
    Kind.OUTPUT: "Outputs: actuators",
    Kind.STATUS: "Outputs: what the controller says of itself",
    Kind.SESSION: "The clock and the lock-step handshake",
    Kind.ALARM: "Inputs: alarms",
}


def declarations(design: Design) -> str:
    """Return the tags as IEC 61131-3 declarations. The design data take their initial values from this design."""
    sections = [
        _section(title, [_variable(tag) for tag in TAGS.values() if tag.kind is kind])
        for kind, title in _SECTIONS.items()
    ]
    data = [
        _line(DESIGN_PREFIX + name, f"LREAL := {_real(value)}", "")
        for name, value in dataclasses.asdict(design).items()
    ]
    sections.append(_section("Design data. Read them again whenever Sim_Case changes", data))
    states = [f"    State_{name} : DINT := {code};" for code, name in enumerate(STATE_NAMES)]
    sections.append(_section("Values of Controller_StateCode", states, "VAR_GLOBAL CONSTANT"))
    return "\n".join([_HEADING, OPENING, *sections, CLOSING])


def _section(title: str, lines: list[str], keyword: str = "VAR_GLOBAL") -> str:
    return "\n".join([f"(* {title} *)", keyword, *lines, "END_VAR\n"])


def _variable(tag: Tag) -> str:
    unit = f" [{tag.unit}]" if tag.unit else ""
    return _line(tag.name, _TYPES[tag.type], f": {tag.description}{unit}")


def _line(name: str, declared: str, remark: str) -> str:
    declaration, entry = f"{name.replace('.', '_')} : {declared};", register_map()[name]
    return f"    {declaration:<56} (* {name}, Modbus {entry.address} {entry.type}{remark} *)"


def _real(value: float) -> str:
    """The standard wants a decimal point in every real literal."""
    digits, _, exponent = repr(float(value)).partition("e")
    return (digits if "." in digits else f"{digits}.0") + (f"E{exponent}" if exponent else "")
