"""The standard function blocks, which blocks.st defines."""

import functools
import re
from pathlib import Path

from airlift_engine.logic.iec.parser import Node, parse
from airlift_engine.logic.iec.source import Source

# Other makers' names for their inputs.
OTHER_INPUT_NAMES = {"SET": "S", "SET1": "S1", "RESET": "R", "RESET1": "R1", "LOAD": "LD"}
_COUNTER_TYPES = ("INT", "DINT", "LINT", "UINT", "UDINT", "ULINT")


@functools.cache
def _texts() -> dict[str, str]:
    text = Path(__file__).with_name("blocks.st").read_text("utf-8")
    blocks = {match[1]: match[0] for match in re.finditer(r"^FUNCTION_BLOCK (\w+).*?^END_\w+", text, re.M | re.S)}
    for name in ("CTU", "CTD", "CTUD"):
        for type in _COUNTER_TYPES:
            blocks[f"{name}_{type}"] = blocks[name].replace(name, f"{name}_{type}").replace(": INT", f": {type}")
    return blocks


def block_names() -> list[str]:
    """The names of the standard blocks."""
    return list(_texts())


@functools.cache
def standard_block(name: str) -> Node:
    """The tree of one of the `block_names`."""
    return parse(Source("the standard library", _texts()[name]))[0].children[0]
