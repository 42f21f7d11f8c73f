"""A live session's tags as the datastore of pymodbus's requests."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import chain
from typing import Any

from pymodbus.constants import ExcCodes

from airlift.modbus_server.codec import COUNTS, WordOrder, decode, encode
from airlift.modbus_server.plc_blocks import PRESET_FLAGS, PRESET_PREFIX, plc_blocks
from airlift.modbus_server.register_map import BLOCKS, DESIGN_PREFIX, FLOAT64_BASE, RegisterEntry, register_map
from airlift_engine.live.connections import Connection
from airlift_engine.live.live_session import LiveSession
from airlift_engine.session.actions import Action, Refused
from airlift_engine.session.validation import CASE_DONE, HEARTBEAT, SCAN_DONE
from airlift_tags import TAGS, Kind, Role

USER = "modbus"  # as the session's records name whoever writes here

_ALL_BITS = 0xFFFF  # how some PLCs write true
_BIT_FUNCTIONS = frozenset((1, 2, 5, 15))
_END = FLOAT64_BASE + 2 * BLOCKS["design"].stop
_REFUSALS = {
    "unknown": ExcCodes.ILLEGAL_ADDRESS,
    "read_only": ExcCodes.ILLEGAL_ADDRESS,
    "type": ExcCodes.ILLEGAL_VALUE,
    "range": ExcCodes.ILLEGAL_VALUE,
    "state": ExcCodes.ILLEGAL_FUNCTION,  # which the specification also gives to a server in the wrong state
}

_Given = list[tuple[RegisterEntry, tuple[int, ...]]]


class Datastore:
    """Reads and writes tags by address, for one connection.

    Holding and input registers are the same, and a Boolean is also the coil and discrete input at its address.
    """

    def __init__(self, live: LiveSession, word_order: WordOrder) -> None:
        self._live, self._order = live, word_order
        self.connection = Connection(USER)
        self._heartbeat = [0, 0]

    def can_read(self, address: int, count: int) -> bool:
        """Say whether the range may be read.

        Free registers within the map read as 0, as many clients fetch whole ranges.
        """
        return address + count <= _END

    async def async_getValues(self, _unit: int, function: int, address: int, count: int = 1) -> list[Any] | ExcCodes:
        """Return the registers or bits of a range, or an exception code."""
        if not self.can_read(address, count):
            return ExcCodes.ILLEGAL_ADDRESS
        as_bits, values, design = function in _BIT_FUNCTIONS, self._live.values(), self._live.session.design
        values |= dict.fromkeys(PRESET_FLAGS, False)
        result: list[Any] = [False if as_bits else 0] * count
        for entry in _overlapping(address, count):
            name, place = entry.tag.name, entry.address - address
            if not as_bits:
                is_design = name.startswith(DESIGN_PREFIX)
                value = getattr(design, name.removeprefix(DESIGN_PREFIX)) if is_design else values[name]
                registers = encode(entry, value, self._order)[max(-place, 0) : count - place]
                result[max(place, 0) : place + entry.registers] = registers
            elif entry.type == "Bool":
                result[place] = values[name]
        return result

    async def async_setValues(self, _unit: int, function: int, address: int, data: Sequence[int]) -> ExcCodes | None:
        """Write registers or bits. A PLC's request is always accepted. All of another's is applied, or none."""
        live, entries = self._live, list(_overlapping(address, len(data)))
        if live.session.external and function in _BIT_FUNCTIONS:  # coils come in whole bytes
            entries = [entry for entry in entries if entry.type == "Bool"] or entries
        given, faults = self._parted(entries, function, address, data)
        writes, same = self._decoded(given)
        if heartbeat := self._heartbeat_word(entries, address, data):
            writes, faults = writes | heartbeat, [one for one in faults if one[0].tag.name != HEARTBEAT]
        for entry, fault in faults if self.connection.is_plc or HEARTBEAT in writes or CASE_DONE in writes else ():
            if any(data[max(entry.address - address, 0) : entry.end - address]) and entry.tag.name != SCAN_DONE:
                live.tell_bad_write(fault)  # a zero there is a spare word
        if live.io.takes(self.connection, writes, same):
            self._suspect_word_order(given)
            return None
        fault = faults[0][1] if faults else _gap(entries, address, len(data), live.session.external)
        if fault and ([entry.tag.name for entry in entries] != [SCAN_DONE] or live.lockstep):  # or it asks the mode
            live.tell_bad_write(fault)
        code = ExcCodes.ILLEGAL_ADDRESS if fault else self._submit(writes, same, given)
        if code:
            live.io.refused(self.connection, writes)
        return code

    def _parted(
        self, entries: list[RegisterEntry], function: int, address: int, data: Sequence[int]
    ) -> tuple[_Given, list[tuple[RegisterEntry, str]]]:
        """The entries that can be written, each with its registers, and the others, each with the reason."""
        given, faults, end = [], [], address + len(data)
        for entry in entries:
            name = entry.tag.name
            is_writable = self._live.write_role(name.removeprefix(PRESET_PREFIX)) is Role.OPERATOR
            if entry.block in plc_blocks():
                is_writable &= entry.block.endswith("outputs") and self._live.session.external
            if entry.address < address or (entry.end > end and entry.type != "Text"):  # a text may be given in short
                place = f"{name} has {entry.address} to {entry.end - 1}, counted from 0"
                faults.append((entry, f"Modbus addresses {address} to {end - 1} are not whole tags; {place}"))
            elif not is_writable:
                faults.append((entry, f"Modbus address {entry.address} is {name}, which is read-only here"))
            elif function in _BIT_FUNCTIONS and entry.type != "Bool":
                faults.append((entry, f"Modbus address {entry.address} is {name}, which is a {entry.type} and no coil"))
            else:
                given.append((entry, tuple(data[entry.address - address : entry.end - address])))
        return given, faults

    def _decoded(self, given: _Given) -> tuple[dict[str, Any], set[str]]:
        """The values by tag, and the tags whose registers are just as they would be read."""
        values, writes, same = self._live.session.values, {}, set()
        presets = {entry.tag.name for entry, registers in given if entry.tag.name in PRESET_FLAGS and registers[0]}
        for entry, registers in given:
            name = entry.tag.name
            flag = PRESET_PREFIX + name
            if name in PRESET_FLAGS or (entry.block in plc_blocks() and flag in PRESET_FLAGS and flag not in presets):
                continue
            value = decode(entry, registers, self._order)
            if entry.type == "Bool" and value == _ALL_BITS:
                value = 1
            elif entry.type == "Count16" and name != HEARTBEAT:
                present = self._live.case if name == CASE_DONE else self._live.session.scan + 1
                value = present if value == present % COUNTS else -value
            writes[name] = value
            if entry.tag.kind is not Kind.SESSION and registers == encode(entry, values[name], self._order):
                same.add(name)
        return writes, same

    def _heartbeat_word(self, entries: list[RegisterEntry], address: int, data: Sequence[int]) -> dict[str, int]:
        """A 16-bit heartbeat may come alone, in either of the tag's two registers."""
        for entry in entries:
            if entry.tag.name == HEARTBEAT and entry.registers == 2 and self._live.session.external:
                places = [place for place in range(entry.address, entry.end) if 0 <= place - address < len(data)]
                for place in places:
                    self._heartbeat[place - entry.address] = int(data[place - address])
                return {HEARTBEAT: decode(entry, self._heartbeat, self._order)}
        return {}

    def _submit(self, writes: dict[str, Any], same: set[str], given: _Given) -> ExcCodes | None:
        values, actions = self._live.session.values, []
        for name, value in writes.items():
            if name in same and (
                TAGS[name].kind in (Kind.SETPOINT, Kind.ALARM) or values["Controller.Mode"] == "Manual"
            ):
                continue  # a master that writes in every cycle must not flood the journal
            # What was read and is written back stays as it is: a Float32 must not round a value that nobody changed.
            actions.append(Action("write", name, values[name] if name in same else value, USER))
        try:
            self._live.submit_all(actions)
        except Refused as refusal:
            if SCAN_DONE in writes:  # its neighbours are read-only, so it comes alone
                self._suspect_word_order(given)
            elif refusal.code != "state":
                self._live.tell_bad_write(str(refusal))
            return _REFUSALS[refusal.code]
        return None

    def _suspect_word_order(self, given: _Given) -> None:
        """Any other wrong number is no fault: a PLC repeats its last handshake until it sees a new case."""
        other, asked = next(order for order in WordOrder if order is not self._order), self._live.session.scan + 1
        for entry, registers in given:
            if entry.tag.name == SCAN_DONE and decode(entry, registers, other) == asked != decode(
                entry, registers, self._order
            ):
                self._live.tell_bad_write(f"{SCAN_DONE} came with its words swapped; try --word-order {other}")


@cache
def _entries() -> tuple[list[RegisterEntry], list[int]]:
    """Every entry in the order of the addresses, and where each ends."""
    entries = [*register_map().values(), *register_map(float64=True).values(), *chain(*plc_blocks().values())]
    entries.sort(key=lambda entry: entry.address)
    return entries, [entry.end for entry in entries]


def _overlapping(address: int, count: int) -> Iterator[RegisterEntry]:
    entries, ends = _entries()
    for place in range(bisect_right(ends, address), len(entries)):
        if entries[place].address >= address + count:
            return
        yield entries[place]


def _gap(entries: list[RegisterEntry], address: int, count: int, tolerated: bool) -> str:
    """The complaint about free registers in a write, if there is one."""
    if entries and tolerated:
        return ""
    used = {place for entry in entries for place in range(entry.address, entry.end)}
    free = next((place for place in range(address, address + count) if place not in used), None)
    return "" if free is None else f"there is no tag at Modbus address {free}"
