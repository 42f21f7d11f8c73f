"""Takes a PLC's writes as remote I/O does: it refuses none, and acts on what a live PLC changes."""

import logging
import math
import time
from collections.abc import Collection, Mapping
from contextlib import suppress
from typing import Any, Protocol

from airlift_engine.live.connections import Connection, Connections
from airlift_engine.live.plc_image import MODE, OUTPUTS, SHARED, STATUS, PlcImage, is_zero
from airlift_engine.session.actions import Action, Refused
from airlift_engine.session.session import Session
from airlift_engine.session.validation import CASE_DONE, CLAMPED, HEARTBEAT, SCAN_DONE, coerced
from airlift_tags import TAGS, Kind
from airlift_tags.catalogue import MAX_COUNT

_IN_RANGE_SCANS = 3  # before the alarm clears: a loop at its limit must not make it chatter
_QUICK_BEAT_S = 0.5  # changes can wait for a heartbeat that is as quick as this
_WORD = 1 << 16

_log = logging.getLogger(__name__)


class _Plant(Protocol):
    """The live session, or the bridge that stands in for one."""

    session: Session
    lockstep: bool
    case: int

    def submit(self, action: Action) -> None: ...
    def submit_for_plc(self, action: Action) -> None: ...
    def tell_bad_write(self, reason: str) -> None: ...


class RemoteIo:
    """Servers offer it each write request, and go on as for any client if it does not take that."""

    def __init__(self, plant: _Plant, timeout_s: float, *, hold: bool = False, clamps: bool = True) -> None:
        """With `hold`, outputs wait for the first heartbeat. Unless it `clamps`, the plant judges the values."""
        self._plant, self._timeout_s, self._clamps = plant, timeout_s, clamps
        self._connections = Connections(self._release)
        self._heartbeat: int | None = None
        self.beat_at = -math.inf  # the wall time of the latest heartbeat
        self._beats_quickly = self._has_stalled = False
        self.is_listening = True
        self._out_of_range: set[str] = set()
        self._clamped, self._clamped_scan, self._told_scan = "", 0, -1
        self._logged: set[str] = set()
        self.begin(0.0 if hold else None)

    def begin(self, hold_s: float | None) -> None:
        """Forget the PLC's image. With `hold_s`, nothing acts until heartbeats have come for so long."""
        self._image = PlcImage(0.0 if self._plant.lockstep else self._timeout_s)
        self._pending: dict[str, Any] = {}  # changes that wait until the PLC counts as live
        self.is_holding, self._hold_s = hold_s is not None, hold_s or 0.0
        self._beating_since: float | None = None
        self._other_case_since = math.inf

    # What the servers tell it

    def takes(self, connection: Connection, writes: Mapping[str, Any], in_force: Collection[str] = ()) -> bool:
        """Take a request if it is the PLC's, or may be. `in_force` names what differs from that by rounding alone."""
        if not self._plant.session.external:
            return False
        if self._connections.is_plc(connection, writes):
            if connection.applied:
                self._image.changes(self._fitted(connection.applied), (), manual=False)
            writes, connection.waiting, connection.applied = {**connection.waiting, **writes}, {}, {}
            if self.is_listening:
                self._take(connection, dict(writes), in_force)
            return True
        if not writes:
            return False
        suspect = not connection.is_tried and self._may_be_plc(connection, writes)
        if self._connections.keeps_waiting(connection, writes, suspect) or self._is_held(writes):
            return True
        connection.applied |= writes
        return False

    def refused(self, connection: Connection, writes: Mapping[str, Any]) -> None:
        """Note that a request which was not taken here has been refused."""
        connection.applied = {name: value for name, value in connection.applied.items() if name not in writes}
        self._connections.refused(connection, writes)

    # What the session tells it

    def scanned(self) -> None:
        """Note the end of a scan."""
        if self._plant.lockstep:
            self._image.next_cycle()
        if self._is_manual():
            self._image.owe(OUTPUTS)

    def written_by_hand(self, name: str, value: Any) -> None:
        """Note a write that was not the PLC's."""
        if name == MODE and self._is_manual():
            self._image.owe(OUTPUTS)
        if name in SHARED and not self._plant.lockstep:
            self._image.written_by_hand(name, coerced(name, value))

    def jumped(self) -> None:
        """Note that the plant has been put in another state."""
        self._image.owe(OUTPUTS | STATUS)
        self._clamped_scan, self._told_scan = 0, -1

    # Other clients

    def _is_manual(self) -> bool:
        return self._plant.session.values[MODE] == "Manual"

    def _may_be_plc(self, connection: Connection, writes: Mapping[str, Any]) -> bool:
        """A block is more like a scanner's than a single tag is, so less else need speak for it."""
        connections = self._connections
        if self.is_holding or not self._clamps:  # under test, a bad write is not put off
            return self.is_holding
        if len(writes) > 1:
            return connections.plc_is_away or connections.is_retry(writes) or self._image.holds(writes)
        resumes = self._is_manual() and connections.plc_is_away and not connection.applied and self._image.holds(writes)
        return self._plant.session.controller_lost and (resumes or connections.is_retry(writes))

    def _is_held(self, writes: Mapping[str, Any]) -> bool:
        is_auto = writes.get(MODE, self._plant.session.values[MODE]) != "Manual"
        return self.is_holding and is_auto and not OUTPUTS.isdisjoint(writes)

    def _release(self, connection: Connection, writes: dict[str, Any]) -> None:
        for name, value in writes.items():
            try:
                if not self._is_held({name: value}):
                    self._plant.submit(Action("write", name, value, connection.user))
            except Refused as refusal:
                self._plant.tell_bad_write(str(refusal))

    # The PLC

    def _take(self, connection: Connection, writes: dict[str, Any], in_force: Collection[str]) -> None:
        plant = self._plant
        heartbeat, done = writes.pop(HEARTBEAT, None), writes.pop(SCAN_DONE, None)
        case = connection.case = writes.pop(CASE_DONE, connection.case)
        if plant.lockstep:
            answers = done == plant.session.scan + 1
            if case is None or (case == plant.case and (answers or done is None)):
                self._beat(heartbeat)
                writes = self._fitted(writes)
                self._act(connection, self._changes(writes, in_force), writes, in_force)
                if answers:
                    self._submit(Action("write", SCAN_DONE, done, connection.user))
            return
        # A PLC in STOP clears its whole image, which changes the heartbeat one last time.
        is_cleared = heartbeat == 0 and self.beat_at > -math.inf and len(writes) > 1
        was_silent = time.monotonic() - self.beat_at > self._timeout_s
        has_beaten = self._beat(heartbeat)
        if (is_cleared and all(map(is_zero, writes.values()))) or self._is_of_another_case(case):
            return
        writes = self._fitted(writes)
        changes = self._changes(writes, in_force)
        if self.is_holding:
            self._pending |= changes
            if not (has_beaten and self._hold_ends(knows_case=bool(case))):
                return
            manual = self._is_manual()
            kept = {name: value for name, value in self._pending.items() if not (manual and name in SHARED)}
            self._pending, changes = {name: value for name, value in kept.items() if not is_zero(value)}, {}
            self._image.owe(OUTPUTS | STATUS)
        elif plant.session.controller_lost:
            self._pending = {} if was_silent else self._pending | changes
            self._image.owe(OUTPUTS | STATUS)
            return
        elif self._has_stalled:  # it may have halted, which the watchdog will tell only later
            self._pending |= changes
            return
        changes, self._pending = self._pending | changes, {}
        self._act(connection, changes, writes, in_force)

    def _beat(self, written: Any) -> bool:
        """Pass a new value of the heartbeat on. Returns whether it has been seen to change."""
        if not isinstance(written, int | float) or not math.isfinite(written):
            if written is not None:
                self._plant.tell_bad_write(f"{HEARTBEAT} takes a whole number, not {written!r:.40}")
            return False
        count = int(written)  # a counter of any width may wrap round, also through the negative numbers
        count = count if 0 <= count <= MAX_COUNT else count % (_WORD if -_WORD < count < 0 else MAX_COUNT)
        last, self._heartbeat = self._heartbeat, count
        self._has_stalled = self._beats_quickly and count == last
        if count != (last or 0):
            earlier_at, self.beat_at = self.beat_at, time.monotonic()
            self._beats_quickly = self.beat_at - earlier_at < _QUICK_BEAT_S
            if not self._plant.lockstep:
                self._image.next_cycle()
            self._submit(Action("write", HEARTBEAT, count))
        return last not in (None, count)

    def _is_of_another_case(self, case: int | None) -> bool:
        """Without lock-step a PLC need not name the case, and then leaves Sim.CaseDone at 0."""
        if not case or case == self._plant.case:
            self._other_case_since = math.inf
            return False
        self._other_case_since = min(self._other_case_since, time.monotonic())
        if self.beat_at - self._other_case_since > self._timeout_s:
            self._plant.tell_bad_write(f"{CASE_DONE} is neither 0 nor Sim.Case, so the outputs beside it do not act")
        return True

    def _hold_ends(self, knows_case: bool) -> bool:
        if self._beating_since is None:
            self._beating_since = self.beat_at
        self.is_holding = not knows_case and self.beat_at - self._beating_since < self._hold_s
        return not self.is_holding

    def _changes(self, writes: dict[str, Any], in_force: Collection[str]) -> dict[str, Any]:
        values = self._plant.session.values
        needless = [name for name, value in writes.items() if name in in_force or value == values[name]]
        return self._image.changes(writes, needless, self._is_manual())

    def _act(
        self, connection: Connection, changes: dict[str, Any], writes: dict[str, Any], same: Collection[str]
    ) -> None:
        manual = self._is_manual()
        if manual:
            self._image.owe(OUTPUTS)
        acting = self._image.owed(writes, changes[MODE] == "Manual" if MODE in changes else manual) | changes
        for name, value in acting.items():
            if name in same and value == writes.get(name):
                value = self._plant.session.values[name]
            if TAGS[name].kind is not Kind.ALARM or value or name.endswith(".Shelved"):
                self._submit(Action("write", name, value, connection.user))
        self._sound_alarm()

    def _submit(self, action: Action) -> None:
        try:
            self._plant.submit_for_plc(action)
        except Refused as refusal:
            if refusal.code != "state":
                self._plant.tell_bad_write(str(refusal))

    # Values out of range

    def _fitted(self, writes: Mapping[str, Any]) -> dict[str, Any]:
        """Any number but 0 is true. An analog value is clamped, and one that is not a number is left out."""
        fitted = {}
        for name, value in writes.items():
            tag = TAGS[name]
            if tag.type is bool and type(value) is int:
                value = bool(value)
            elif tag.choices and type(value) in (int, bool) and tag.type is str and 0 <= value < len(tag.choices):
                value = tag.choices[value]
            elif self._clamps and tag.type is float and type(value) in (int, float):
                nearest = float(min(max(value, tag.low or 0.0), tag.high or 0.0))
                if name in SHARED:
                    self._note_range(name, value, nearest == value)
                if math.isnan(value):
                    continue
                value = nearest
            fitted[name] = value
        return fitted

    def _note_range(self, name: str, value: float, is_within: bool) -> None:
        if is_within:
            self._out_of_range.discard(name)
            return
        self._out_of_range.add(name)
        if name not in self._logged:
            self._logged.add(name)
            what = "ignored" if math.isnan(value) else "clamped"
            _log.warning(
                "at %.10g s the PLC wrote %.9g to %s, which is %s", self._plant.session.time_s, value, name, what
            )

    def _sound_alarm(self) -> None:
        session = self._plant.session
        if self._out_of_range:
            self._clamped, self._clamped_scan = min(self._out_of_range), session.scan
        is_due = bool(self._out_of_range)
        if is_due == session.values[f"Alarm.{CLAMPED}.Active"] or self._told_scan == session.scan:
            return
        if is_due or session.scan >= self._clamped_scan + _IN_RANGE_SCANS:
            self._told_scan = session.scan  # the alarm follows in the next scan
            with suppress(Refused):
                self._plant.submit_for_plc(Action("clamp", self._clamped or HEARTBEAT, is_due))
