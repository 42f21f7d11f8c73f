"""Keeps a PLC's server attached to a live session, and connects again when it is lost."""

import asyncio
import logging
import time
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, suppress
from pathlib import Path

from airlift.opcua_client.access import Access
from airlift.opcua_client.exchange import SCAN, Exchange
from airlift.opcua_client.remote import LoginRefused, Remote, Unreachable
from airlift.opcua_client.variables import bind
from airlift_engine.errors import InputError
from airlift_engine.live.live_session import LiveSession
from airlift_engine.logic.io_map import read_io_map
from airlift_engine.logic.wiring import Wiring
from airlift_engine.session.validation import HEARTBEAT, SCAN_DONE
from airlift_tags import Kind, names_of

RETRY_S = 0.5
_RETRY_SET_UP_S = 3.0  # while a program is loaded, its variables may be missing
_RETRY_LOGIN_S = 60.0

_log = logging.getLogger(__name__)


class PlcClient:
    """The emulator as the client of one PLC."""

    def __init__(self, access: Access, io_map: Path | None) -> None:
        """Raises InputError for a bad map."""
        self._access, self._rows = access, read_io_map(io_map) if io_map else []
        self._link: tuple[Remote, Wiring] | None = None
        self._bound: set[str] = set()
        self._summary = f"{access.url}, not yet connected"

    @property
    def has_handshake(self) -> bool:
        """Whether the PLC has the variable with which to work in lock-step."""
        return SCAN_DONE in self._bound

    async def connect_or_refuse(self, patience_s: float) -> None:
        """Connect, and bind the variables. Raises InputError for a mistake, or if no server answers for so long."""
        until = time.monotonic() + patience_s
        while not self._link:
            try:
                await self._connect()
            except Unreachable as error:
                if time.monotonic() >= until:
                    raise InputError(f"cannot reach an OPC UA server at {self._access.url}: {error}") from None
                await asyncio.sleep(RETRY_S)

    @asynccontextmanager
    async def running(self, live: LiveSession, tell: Callable[[str], None] = lambda _: None) -> AsyncIterator[str]:
        """Exchange while the block runs, and yield a line on the PLC. A mistake that shows at once raises InputError.

        `tell` is told why the PLC is lost, and an empty text once it is back.
        """
        try:
            with suppress(Unreachable):  # it may be switched on later
                await self._connect(live.lockstep)
            task = asyncio.create_task(self._run(live, tell))
            try:
                yield self._summary
            finally:
                task.cancel()
                with suppress(asyncio.CancelledError):
                    await task
        finally:
            await self.close()

    async def _connect(self, lockstep: bool = False) -> tuple[Remote, Wiring]:
        if not self._link:
            remote = Remote(self._access)
            try:
                self._link = remote, await bind(await remote.open(), self._access.url, self._rows)
            finally:
                if not self._link:
                    await remote.close()
            self._describe(*self._link)
        missing = [name.replace(".", "_") for name in (SCAN, SCAN_DONE) if name not in self._bound]
        if lockstep and missing:
            raise InputError(f"{self._access.url} has no variable {' or '.join(missing)}, which lock-step needs")
        return self._link

    def _describe(self, remote: Remote, wiring: Wiring) -> None:
        is_first, self._bound = not self._bound, {port.tag.name for port in (*wiring.inputs, *wiring.outputs)}
        outputs = {port.tag.name for port in wiring.outputs}
        counts = f"{len(self._bound - outputs)} inputs, {len(outputs)} outputs"
        self._summary = f"{self._access.url}, security {remote.security}, {counts}"
        notes = list(wiring.notes)
        if missing := [name.replace(".", "_") for name in names_of(Kind.OUTPUT) if name not in outputs]:
            notes.append(f"the PLC has no variable for {', '.join(missing)}; such outputs keep their values")
        if HEARTBEAT not in outputs and not self.has_handshake:
            notes.append("the PLC has no Controller_Heartbeat, so a halt is noticed only if its server stops too")
        for note in notes if is_first else ():
            _log.warning("%s", note)

    async def _run(self, live: LiveSession, tell: Callable[[str], None]) -> None:
        exchange, trouble = Exchange(live), ""
        while True:
            try:
                exchange.attach(*await self._connect(live.lockstep))
                await exchange.cycle()
                if trouble:
                    _log.warning("at %.10g s the PLC is connected: %s", live.session.time_s, self._summary)
                    tell(trouble := "")
                await self._exchange(exchange)
            except (Unreachable, InputError) as error:
                is_lost = isinstance(error, Unreachable)
                if (why := f"{self._access.url}: {error}" if is_lost else str(error)) != trouble:
                    _log.warning("at %.10g s there is no contact with the PLC: %s", live.session.time_s, why)
                    tell(trouble := why)
                pause_s = RETRY_S if is_lost else _RETRY_LOGIN_S if isinstance(error, LoginRefused) else _RETRY_SET_UP_S
            finally:
                await self.close()
            await asyncio.sleep(pause_s)

    @staticmethod
    async def _exchange(exchange: Exchange) -> None:
        try:
            while True:
                await exchange.cycle()
        except asyncio.CancelledError:
            await exchange.leave()
            raise

    async def close(self) -> None:
        """End the session with the PLC's server, if there is one."""
        link, self._link = self._link, None
        if link:
            await link[0].close()
