"""Lets a controller outside the process drive headless sessions, one after another, in lock-step or in real time.

The sessions run in the caller's thread, with `OutsideLogic` as their controller. The servers run in another, on a
`Bridge`, which holds only a copy of the tags. The two take turns, and share nothing but two queues.
"""

import asyncio
import math
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any

from airlift_engine.errors import ControllerFailure
from airlift_engine.live.live_session import LiveSession
from airlift_engine.live.pacer import IDLE_WALL_S
from airlift_engine.live.remote_io import RemoteIo
from airlift_engine.live.watchdog import HEARTBEAT_TIMEOUT_S, RETURN_S
from airlift_engine.logic.controllers import CONTROLLER_TAGS, Logic
from airlift_engine.logic.deadline import START_UP_FACTOR, ControllerSilent, controller_timeout_s
from airlift_engine.logic.ports import CLAMPED_SHARE
from airlift_engine.scenario.scenario import scenario_from_dict
from airlift_engine.session.actions import Action, Refused
from airlift_engine.session.validation import CASE_DONE, HEARTBEAT, SCAN_DONE, coerced
from airlift_tags import TAGS, Kind, Role, names_of
from airlift_tags.design import Design
from plant_model.plant import SCAN_S

NO_CASE = 0  # Sim.Case before the first case and after the last

SCAN_WALL_S = SCAN_S  # in real time

_HOLD_WALL_S = 0.5  # a handshake is answered once the next scan is shown, or after this long: clients time out
_FAREWELL_WALL_S = 1.0
_TICK_WALL_S = 0.1
_COMMANDS = names_of(Kind.COMMAND)


@dataclass(frozen=True, slots=True)
class _Question:
    case: int
    design: Design
    values: dict[str, Any]


@dataclass(slots=True)
class _Answer:
    outputs: dict[str, Any] = field(default_factory=dict)
    bad_write: str = ""
    silence: str = ""  # why no answer can come


class Bridge(LiveSession):
    """Stands in for a live session towards the servers. Its own session is never stepped."""

    highest_role = Role.OPERATOR  # the logic under test must not see the truth

    def __init__(self, data_dir: Path | None = None, real_time: bool = False) -> None:
        """In `real_time` the wall clock ends each scan, and no handshake."""
        super().__init__(scenario_from_dict({}), controller="external", lockstep=not real_time)
        self.data_dir = data_dir
        self.io = RemoteIo(self, HEARTBEAT_TIMEOUT_S, clamps=False)
        self.io.is_listening = False
        self.trouble = ""
        self._timeout_s = controller_timeout_s()
        self._due_at: float | None = None  # when this scan ends, in real time
        self.questions: SimpleQueue[_Question | None] = SimpleQueue()  # None after the last
        self.answers: SimpleQueue[_Answer] = SimpleQueue()
        self.answer: _Answer | None = None  # None once the scan that is shown has been answered
        self.case = NO_CASE
        self._ended = False
        self._truths = super().truths()

    def truths(self) -> dict[str, Any]:
        """Return fixed true values: no client may read them, and the plant here stands still."""
        return self._truths

    def write_role(self, name: str) -> Role | None:
        """Return the role that may write a tag. Only the controller's tags and the handshake can be written."""
        is_handshake = name == CASE_DONE or (name == SCAN_DONE and self.lockstep)
        return Role.OPERATOR if name in CONTROLLER_TAGS or is_handshake else None

    def submit(self, action: Action) -> None:
        """Take one write from the controller."""
        self.submit_all([action])

    submit_for_plc = submit

    def submit_all(self, actions: Sequence[Action]) -> None:
        """Take the controller's writes as its answer to this scan."""
        writes = {action.target: self._checked(action) for action in actions}
        done = writes.pop(SCAN_DONE, None)
        if self.answer is None:  # a PLC that writes in every cycle is repeating itself
            return
        advances = done is not None and self._link.asks_for_next_scan(done, self.session.scan)
        self.answer.outputs |= writes
        self.session.values.update(writes)
        if advances:
            self._hand_in(self.answer)

    def _hand_in(self, answer: _Answer) -> None:
        self.answer, self.io.is_listening = None, False
        self.answers.put(answer)
        self._show_next(_HOLD_WALL_S)

    def _checked(self, action: Action) -> Any:
        if action.kind != "write" or self.write_role(action.target) is None:
            raise Refused("a controller under test sets only output, setpoint and status tags", "read_only")
        try:
            return coerced(action.target, _rounded_in(action.target, action.value))
        except Refused as refusal:
            self.tell_bad_write(str(refusal))
            raise

    def tell_bad_write(self, reason: str) -> None:
        """Note a refused write. It ends the case, as it would if a class in the process returned it."""
        if self.answer:
            self.answer.bad_write = self.answer.bad_write or reason

    def tell_trouble(self, trouble: str) -> None:
        """Note what keeps the controller from answering, or that nothing does."""
        self.trouble = trouble

    def _show_next(self, wait_s: float) -> None:
        with suppress(Empty):
            question = self.questions.get(timeout=wait_s)
            if question is None:
                self.case, self._ended, self.answer = NO_CASE, True, None
            else:
                session = self.session
                session.values.update(question.values)
                session.scan, session.design = question.values["Sim.Scan"], question.design
                if question.case != self.case:  # without lock-step, the last case's image is still on its way
                    self.io.begin(None if self.lockstep else RETURN_S)
                    self._due_at = None
                self.case, self.answer = question.case, _Answer()
            self.io.is_listening = self.answer is not None
            self._scanned()

    async def run(self) -> None:
        """Shows the scans that no handshake waited for. Ends once the controller has had time to see the end."""
        while not self._ended:
            self._show_next(0.0)
            if self.answer and not self.lockstep:
                self._keep_time(self.answer)
            await asyncio.sleep(IDLE_WALL_S)
        await asyncio.sleep(_FAREWELL_WALL_S)

    def _keep_time(self, answer: _Answer) -> None:
        """A case's clock starts once the controller's heartbeat shows that it has seen the case."""
        now = time.monotonic()
        if self.io.is_holding:
            return
        if self._due_at is None:
            self._due_at = now + SCAN_WALL_S
        elif now >= self._due_at:
            if now - self._due_at > SCAN_S:  # this machine stood still, and could hear nothing
                self._due_at = self.io.beat_at = now
            if now - self.io.beat_at > self._timeout_s:
                answer.silence = f"has not changed {HEARTBEAT} for {self._timeout_s:g} s of real time"
            self._due_at += SCAN_WALL_S
            self._hand_in(answer)


def _rounded_in(name: str, value: Any) -> Any:
    """Clamp an analog value that only rounding can have put out of range."""
    tag = TAGS[name]
    if type(value) not in (int, float) or tag.type is not float or tag.low is None or tag.high is None:
        return value
    nearest = min(max(value, tag.low), tag.high)
    return nearest if abs(value - nearest) <= CLAMPED_SHARE * (tag.high - tag.low) else value


class OutsideLogic(Logic):
    """An external controller, reached through a bridge.

    To its sessions it is a user's class, so they judge, record and replay it as they do one.
    """

    name = "External"
    external = False
    can_snapshot = False

    def __init__(
        self,
        bridge: Bridge,
        on_ready: Callable[[], None] = lambda: None,
        interrupted: Callable[[], bool] = lambda: False,
    ) -> None:
        """`on_ready` is called when the first scan is put to the controller."""
        self._bridge, self._on_ready, self._interrupted = bridge, on_ready, interrupted
        self._timeout_s = controller_timeout_s()
        self._case = NO_CASE
        self._has_answered = False
        self._silence = ""

    def begin(self, design: Design) -> None:
        """Start the next case, with these design data."""
        self._case += 1
        self._design = design

    def scan(self, time_s: float, values: dict[str, Any]) -> dict[str, Any]:
        """Show the inputs to the external controller, and wait for its outputs."""
        if self._silence:
            raise ControllerSilent(f"the external controller was lost in an earlier case: {self._silence}", time_s)
        self._bridge.questions.put(_Question(self._case, self._design, values.copy()))
        answer = self._await_answer(time_s)
        if answer.silence:
            why = self._bridge.trouble or "it has halted or disconnected"
            self._silence = f"at {time_s:.10g} s the external controller {answer.silence}; {why}"
            raise ControllerSilent(self._silence, time_s)
        if answer.bad_write:
            raise ControllerFailure(_bad_write(answer, time_s), time_s)
        changed = {name: value for name, value in answer.outputs.items() if value != values[name]}
        if "Controller.LastRefusal" in answer.outputs and any(values[command] for command in _COMMANDS):
            changed["Controller.LastRefusal"] = answer.outputs["Controller.LastRefusal"]  # the same refusal again
        return changed

    def _await_answer(self, time_s: float) -> _Answer:
        limit_s = self._timeout_s
        if not self._has_answered:
            limit_s *= START_UP_FACTOR
            self._on_ready()
        if not self._bridge.lockstep:
            limit_s += RETURN_S + 2 * SCAN_S
        for tick in range(math.ceil(limit_s / _TICK_WALL_S)):
            try:
                answer = self._bridge.answers.get(timeout=_TICK_WALL_S)
            except Empty:
                if self._interrupted():
                    raise ControllerSilent(
                        f"interrupted at {time_s:.10g} s, waiting for the controller", time_s
                    ) from None
                shown = self._bridge.answer
                if shown and shown.bad_write and tick * _TICK_WALL_S >= self._timeout_s:
                    break  # it has started up, so it needs no time for that
            else:
                self._has_answered = True
                return answer
        unfinished = self._bridge.answer
        why = self._bridge.trouble or ("it hangs or has disconnected" if self._has_answered else self._never_began())
        self._silence = (
            f"at {time_s:.10g} s the external controller gave no answer in {limit_s:g} s of real time; {why}"
        )
        if unfinished and unfinished.bad_write:
            self._silence = f"{_bad_write(unfinished, time_s)}; it then fell silent"
        raise ControllerSilent(self._silence, time_s)

    def _never_began(self) -> str:
        if not self._bridge.lockstep:
            return f"it never changed {HEARTBEAT}, or its {CASE_DONE} is not Sim.Case"
        return f"it never wrote {SCAN_DONE} for this case and scan. For a PLC on its own clock, give --real-time"


def _bad_write(answer: _Answer, time_s: float) -> str:
    return f"at {time_s:.10g} s the external controller made a bad write: {answer.bad_write}"
