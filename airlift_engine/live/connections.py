"""Tells a PLC's connection from the other clients'."""

import asyncio
import math
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from airlift_engine.session.validation import CASE_DONE, HEARTBEAT

TRIAL_WALL_S = 1.0  # the longest that a scanner may take from its first write to its heartbeat

_ABSENT_WALL_S = 0.5
_RETRY_WALL_S = 10.0


@dataclass(eq=False)
class Connection:
    """One Modbus connection or OPC UA session. It is the PLC's once it has written the heartbeat or Sim.CaseDone."""

    user: str = ""
    is_open: bool = True
    is_plc: bool = False
    case: int | None = None  # its latest Sim.CaseDone
    is_tried: bool = False
    waiting: dict[str, Any] = field(default_factory=dict)  # its writes while it is on trial
    applied: dict[str, Any] = field(default_factory=dict)  # its writes before it was known as the PLC's


class Connections:
    """A scanner may write its outputs before its heartbeat, so a new connection can look like an operator's.

    Acting on that write would obey a halted PLC, and refusing it would make the scanner hang up before its heartbeat,
    each time. So where a PLC is expected, a connection's first block is put on trial: it waits for the heartbeat, and
    is passed to `release` as an ordinary client's if none comes.
    """

    def __init__(self, release: Callable[[Connection, dict[str, Any]], None]) -> None:
        self._release = release
        self._plc: Connection | None = None
        self._plc_wrote_at = 0.0
        self._refusal: tuple[Connection, str, float] = Connection(), "", -math.inf

    def is_plc(self, connection: Connection, writes: Mapping[str, Any]) -> bool:
        """Whether this write comes from the PLC."""
        connection.is_open = True
        if connection.is_plc or HEARTBEAT in writes or CASE_DONE in writes:
            connection.is_plc, self._plc, self._plc_wrote_at = True, connection, time.monotonic()
        return connection.is_plc

    def keeps_waiting(self, connection: Connection, writes: Mapping[str, Any], suspect: bool) -> bool:
        """Put a `suspect` write on trial, once for each connection, and those that follow it during the trial."""
        if not connection.waiting:
            if connection.is_tried or not suspect:
                return False
            connection.is_tried = True
            asyncio.get_running_loop().call_later(TRIAL_WALL_S, self._end_trial, connection)
        for name, value in writes.items():
            if value or not name.startswith("Command."):  # a push button that is let go keeps its command
                connection.waiting[name] = value
        return True

    def refused(self, connection: Connection, writes: Mapping[str, Any]) -> None:
        """Note a refused write."""
        self._refusal = connection, repr(writes), time.monotonic()

    def is_retry(self, writes: Mapping[str, Any]) -> bool:
        """Whether a client has just hung up on the refusal of this same write, as a scanner does."""
        refused, request, refused_at = self._refusal
        return not refused.is_open and time.monotonic() - refused_at < _RETRY_WALL_S and request == repr(writes)

    @property
    def plc_is_away(self) -> bool:
        """Whether there has been a PLC, which no longer writes."""
        plc = self._plc
        return plc is not None and (not plc.is_open or time.monotonic() - self._plc_wrote_at > _ABSENT_WALL_S)

    def _end_trial(self, connection: Connection) -> None:
        writes, connection.waiting = connection.waiting, {}
        if writes:
            self._release(connection, writes)
