"""The cycle between a live session and the PLC's variables: inputs there, outputs back."""

import asyncio
import math
import time
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import asdict
from itertools import count
from typing import Any

from asyncua import ua

from airlift.opcua_client.remote import Remote, Unreachable
from airlift_engine.live.connections import Connection
from airlift_engine.live.live_session import LiveSession
from airlift_engine.live.plc_image import SHARED, is_zero
from airlift_engine.logic.ports import Port
from airlift_engine.logic.wiring import Wiring
from airlift_engine.scenario.condition_names import DESIGN
from airlift_engine.session.validation import CASE_DONE, HEARTBEAT, SCAN_DONE
from airlift_tags import Kind

USER = "plc"  # as the session's records name it
POLL_S = 0.05
CASE, SCAN = "Sim.Case", "Sim.Scan"

_QUICKEST_POLL_S = 0.0005
_STAND_IN_BEAT_S = 0.1
_SETTLED_BEATS = 2  # after which the PLC has run a whole cycle
_SETTLED_WALL_S = 1.0  # or, with a slow heartbeat or none, after this long


def _counted(port: Port, number: int) -> Any:
    """A counter wraps round in a narrow variable."""
    if port.variable.limits is None:
        return port.raw(number)
    low, high = port.variable.limits
    return (number - low) % (high - low + 1) + low


class Exchange:
    """Outlives the connections to the PLC.

    An output or setpoint has one variable, which both sides write. It is written here only when an operator, the
    scenario or the watchdog has changed the tag.
    """

    def __init__(self, live: LiveSession) -> None:
        self._live, self._connection = live, Connection(USER, is_plc=True)
        self._case: int | None = None  # that the PLC has been shown
        self._asked: tuple[int, int] | None = None  # in lock-step: the case and scan that it has been shown
        self._agreed: dict[str, Any] = {}  # each shared tag, as it was when it was last written to or by the PLC
        self._echoes: dict[str, tuple[Any, int, float]] = {}  # what was last written to it, at which beat and time
        self._heartbeat: Any = None
        self._stand_in = count(1)
        self._beats = self._polls = 0
        self._answer_stands_at = math.inf

    def attach(self, remote: Remote, wiring: Wiring) -> None:
        """Go on over a new connection. The PLC may have restarted, so it is given its inputs and setpoints anew."""
        self._remote = remote
        self._handshake = {port.tag.name: port for port in wiring.inputs if port.tag.name in (SCAN_DONE, CASE_DONE)}
        self._clock = [port for port in wiring.inputs if port.tag.name in (CASE, SCAN)]
        self._outputs = wiring.outputs
        own = {*self._handshake.values(), *self._clock}
        shown = [port for port in wiring.inputs if port not in own and port.variable.key.is_writable]
        self._shared = [port for port in shown if port in wiring.outputs and port.tag.name in SHARED]
        self._inputs = [port for port in shown if port not in wiring.outputs]
        self._sent: dict[Port, Any] = {}
        self._is_new = True

    async def cycle(self) -> None:
        """Write and read once, and wait for what is due. Raises Unreachable."""
        live = self._live
        values = live.values()
        position = live.case, live.session.scan
        if live.case != self._case:
            await self._begin_case(values)
        elif self._is_new or not live.lockstep or position != self._asked:
            await self._show(values)
        self._asked, self._is_new = position, False
        if not live.io.is_listening:
            await self._read(self._outputs[:1])  # keeps the session alive
        elif live.lockstep and not await self._has_answered(*position):
            return
        else:
            await self._fetch(*position)
        if not live.lockstep or (live.case, live.session.scan) == position:  # frozen, or between two cases
            await asyncio.sleep(POLL_S)

    async def leave(self) -> None:
        """Tell the PLC that there is no case, and let go of the commands."""
        commands = [(port, port.raw(False)) for port in self._inputs if port.tag.kind is Kind.COMMAND]
        with suppress(Unreachable, TimeoutError):
            await asyncio.wait_for(self._write([*commands, *self._counters({CASE: 0})]), 1.0)

    # To the PLC

    async def _begin_case(self, values: dict[str, Any]) -> None:
        """Sim.Case is 0 while the plant's new state is written, so that the PLC does not start on half of it."""
        live, is_first = self._live, not self._case
        await self._write(self._counters({CASE: 0}))
        if values[CASE]:
            self._agreed, self._echoes = {}, {}
            if is_first and not live.lockstep:  # a PLC on its own clock keeps the outputs that it has already set
                for port, raw in zip(self._shared, await self._read(self._shared), strict=True):
                    if port.tag.kind is Kind.OUTPUT and not is_zero(port.to_tag(raw)):
                        self._agreed[port.tag.name] = values[port.tag.name]
            await self._show({**values, CASE: 0})
            await self._withdraw_old_answer(values)
            await self._write(self._counters({CASE: values[CASE]}))
        self._case = values[CASE]

    async def _withdraw_old_answer(self, values: dict[str, Any]) -> None:
        """What the PLC has left from an earlier run may look like its answer to this scan."""
        ports = [port for port in self._handshake.values() if port.variable.key.is_writable]
        due, stale = {CASE_DONE: values[CASE], SCAN_DONE: values[SCAN] + 1}, []
        for port, raw in zip(ports, await self._read(ports), strict=True):
            if raw == _counted(port, due[port.tag.name]):
                stale.append((port, _counted(port, 0 if port.tag.name == CASE_DONE else values[SCAN])))
        await self._write(stale, again=True)
        if [port.tag.name for port, _ in stale] == [SCAN_DONE]:  # a PLC that ignores Sim.Case may not answer twice
            self._answer_stands_at = time.monotonic() + _SETTLED_WALL_S

    async def _show(self, values: dict[str, Any]) -> None:
        """The scan's number goes last and apart, as a server need not apply one request between two PLC cycles."""
        live = self._live
        if self._is_new or live.case != self._case:
            values = values | {DESIGN + name: float(value) for name, value in asdict(live.session.design).items()}
        inputs = [(port, port.raw(values[port.tag.name])) for port in self._inputs if port.tag.name in values]
        is_asked = live.lockstep and self._asked == (live.case, live.session.scan) and live.case == self._case
        shared = [
            (port, port.raw(values[port.tag.name]))
            for port in ([] if is_asked else self._shared)
            if values[port.tag.name] != self._agreed.get(port.tag.name)
            or (self._is_new and port.tag.kind is Kind.SETPOINT)
        ]
        for port, _ in shared:
            self._sent.pop(port, None)
        await self._write([*inputs, *shared])
        for port, raw in shared:
            self._agreed[port.tag.name] = values[port.tag.name]
            self._echoes[port.tag.name] = raw, self._beats, time.monotonic()
        await self._write(self._counters(values))
        self._polls, self._answer_stands_at = 0, math.inf

    def _counters(self, values: Mapping[str, int]) -> list[tuple[Port, Any]]:
        return [(port, _counted(port, values[port.tag.name])) for port in self._clock if port.tag.name in values]

    async def _write(self, raws: Iterable[tuple[Port, Any]], again: bool = False) -> None:
        changed = [(port, raw) for port, raw in raws if again or port not in self._sent or self._sent[port] != raw]
        typed = [(port.variable.key.id, ua.Variant(raw, port.variable.key.type)) for port, raw in changed]
        for (port, raw), status in zip(changed, await self._remote.write(typed), strict=True):
            if not status.is_good():
                raise Unreachable(f"writing {port.variable.name} gave {status.name}")
            self._sent[port] = raw

    # From the PLC

    async def _read(self, ports: Iterable[Port]) -> list[Any]:
        ports, raws = list(ports), []
        for port, result in zip(ports, await self._remote.read([one.variable.key.id for one in ports]), strict=True):
            raw = result.Value.Value if result.Value else None
            raw = "" if raw is None and port.variable.type is str else raw
            if result.StatusCode.is_bad():
                raise Unreachable(f"reading {port.variable.name} gave {result.StatusCode.name}")
            if not isinstance(raw, str if port.variable.type is str else int | float):
                raise Unreachable(f"{port.variable.name} holds {raw!r:.40}, which is not of its type")
            raws.append(raw)
        return raws

    async def _has_answered(self, case: int, scan: int) -> bool:
        """The outputs are read only after the handshake has been seen, so none of them is older than that."""
        ports = self._handshake
        raws = dict(zip(ports, await self._read(ports.values()), strict=True))
        is_this_case = CASE_DONE not in ports or raws[CASE_DONE] in (0, _counted(ports[CASE_DONE], case))
        if is_this_case and raws[SCAN_DONE] == _counted(ports[SCAN_DONE], scan + 1):
            return True
        self._polls += 1
        await asyncio.sleep(min(_QUICKEST_POLL_S * self._polls, POLL_S))
        return time.monotonic() > self._answer_stands_at

    async def _fetch(self, case: int, scan: int) -> None:
        live = self._live
        echo = None if live.lockstep else self._handshake.get(CASE_DONE)
        # The case is read first, so that the outputs after it belong to that case.
        answered = (await self._read([echo]))[0] if echo else 0
        raws = dict(zip(self._outputs, await self._read(self._outputs), strict=True))
        if live.case != case or (live.lockstep and live.session.scan != scan):
            return
        before, writes, same = dict(live.session.values), dict[str, Any](), set()
        if echo:
            writes[CASE_DONE] = case if answered == _counted(echo, case) else -abs(answered)
        if not live.lockstep:
            writes |= self._beat(next((raws[port] for port in raws if port.tag.name == HEARTBEAT), None))
        for port, raw in raws.items():
            name = port.tag.name
            if name != HEARTBEAT and not self._is_echo(name, raw, before[name]):
                writes[name] = port.to_tag(raw)
                if raw == port.raw(before[name]):
                    same.add(name)
        # Of the state's name and its code, a PLC may declare both and use one.
        writes.pop("Controller.StateCode" if writes.get("Controller.State") else "Controller.State", None)
        live.io.takes(self._connection, writes, same)
        after = live.session.values
        self._agreed |= {name: after[name] for name in SHARED if name in same or after[name] != before[name]}
        if live.lockstep:
            live.io.takes(self._connection, {SCAN_DONE: scan + 1})

    def _beat(self, raw: Any) -> dict[str, Any]:
        """Until a PLC shows a heartbeat of its own, the answers of its server stand in for one."""
        if raw is not None and self._heartbeat not in (None, raw):
            self._beats += 1
        self._heartbeat = raw
        if self._beats or (raw is not None and self._live.io.is_holding):
            return {} if raw is None else {HEARTBEAT: raw}
        if time.monotonic() - self._live.io.beat_at < _STAND_IN_BEAT_S:
            return {}
        return {HEARTBEAT: next(self._stand_in)}

    def _is_echo(self, name: str, raw: Any, in_force: Any) -> bool:
        """Whether the variable only still holds what was written to it, and the program may yet overwrite that."""
        if self._live.lockstep or name not in self._echoes or self._echoes[name][0] != raw:
            self._echoes.pop(name, None)
            return False
        _, beats, written_at = self._echoes[name]
        is_settled = self._beats - beats > _SETTLED_BEATS or time.monotonic() - written_at > _SETTLED_WALL_S
        return not is_settled or in_force != self._agreed[name]
