"""Reruns a recording from its inputs to its end, and says whether the same thing happens."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from airlift_engine.errors import InputError
from airlift_engine.formats import unpacking
from airlift_engine.logic.base import Logic
from airlift_engine.logic.controllers import ControllerChoice
from airlift_engine.recording.changes import ChangeWatch
from airlift_engine.recording.comparison import TOLERANCES, Comparison
from airlift_engine.recording.course import Branches
from airlift_engine.recording.environment import changes_since
from airlift_engine.recording.reader import Entry, Recording
from airlift_engine.recording.recorder import TRAIL_BYTES
from airlift_engine.session.actions import Refused
from airlift_engine.session.events import Event
from airlift_engine.session.session import Session
from plant_model.plant import READING_NAMES, SCAN_S


class _RecordedLogic(Logic):
    """Stands in for a user's controller, giving the outputs that it gave."""

    external = False

    def __init__(self, name: str) -> None:
        self.name = name
        self.pending: dict[str, Any] | None = None

    def scan(self, time_s: float, values: dict[str, Any]) -> dict[str, Any] | None:
        outputs, self.pending = self.pending, None
        return outputs


class _Rerun:
    def __init__(self, recording: Recording, controller: ControllerChoice | None) -> None:
        self._recording, self._stand_in = recording, _RecordedLogic(recording.controller)
        is_given = controller is not None
        if controller is None:
            controller = recording.controller if recording.controller in ("builtin", "external") else self._stand_in
        self._controller = controller
        self.comparison = Comparison(recording.sampled)
        self.scans, self.trailed_scan = 0, recording.first_scan
        self.departure: dict[str, Any] | None = None  # the first scan whose digest differs
        self._awaits_sample = False
        self._trail = bytearray()
        opening: list[Event] = []
        session = Session(recording.scenario, seed=recording.seed, controller=controller, listener=opening.append)
        session.remove_listener(opening.append)
        self._attach(session)
        for event in opening:
            self._heard(event)
        self._observe()
        self.recorded_digest = session.digest
        self._branches = Branches(recording) if is_given else None

    def _attach(self, session: Session) -> None:
        self.session, self._watch = session, ChangeWatch(session, session.plant)
        self._read = session.reader(self.comparison.readings)
        session.add_listener(self._heard)
        session.add_scan_listener(self._scanned)

    def _heard(self, event: Event) -> None:
        self._watch.heard()
        if self._recording.holds_events:
            self.comparison.event(event, recorded=False)

    def _scanned(self) -> None:
        self._trail += self.session.scan_digest[:TRAIL_BYTES]
        self._observe()

    def _observe(self) -> None:
        if self._recording.holds_events and (changes := self._watch.changes()):
            self.comparison.changes(self.session.scan, changes, recorded=False)

    def follow(self, entry: Entry) -> None:
        scan, kind, content, _ = entry
        if self._branches:
            self._branches.add(entry)
        if kind == "event":
            self.comparison.event(content, recorded=True)
        elif kind == "changes":
            self.comparison.changes(scan, content, recorded=True)
        elif kind == "restore":
            self._restore(content)
        else:
            if scan < self.session.scan:
                raise InputError("lines are missing or out of order before this one")
            self.scans += scan - self.session.scan
            self.session.step(scan - self.session.scan)
            self._follow_at_its_scan(entry)

    def _follow_at_its_scan(self, entry: Entry) -> None:
        scan, kind, content, _ = entry
        if kind == "trail":
            self._compare_trail(scan, content)
        elif kind == "digest":
            self.recorded_digest = content
            if content != self.session.digest:
                self._departs(scan)
        elif kind == "sample":
            self._explain(self.comparison.sample(scan, content, self._read()))
        elif kind == "outputs":
            self._stand_in.pending = content
        elif kind == "action":
            try:
                self.session.resubmit(content[0])
            except Refused as refusal:
                self.comparison.differs(("action", ""), scan, f"a recorded action is now refused: {refusal}")
        elif kind == "end":
            self._observe()

    def _compare_trail(self, scan: int, recorded: bytes) -> None:
        replayed, self.trailed_scan = bytes(self._trail), scan
        self._trail.clear()
        if recorded != replayed:
            first = next(place for place, byte in enumerate(recorded) if byte != replayed[place])
            self._departs(scan - (len(recorded) - 1 - first) // TRAIL_BYTES)
        elif not self.departure:
            self.recorded_digest = self.session.digest

    def _departs(self, scan: int) -> None:
        if not self.departure:
            self.departure = {"time_s": scan * SCAN_S, "tag": None, "detail": "a reading, a state or an alarm differs"}
            self._awaits_sample = True

    def _explain(self, gap: dict[str, Any] | None) -> None:
        """Names the reading that is furthest off at the first sample after the departure."""
        if self.departure and self._awaits_sample and gap:
            self.departure["tag"] = gap["tag"]
            self.departure["detail"] = (
                f"by {gap['time_s']:.10g} s, {gap['tag']} differs most: "
                f"recorded {gap['recorded']!r}, replayed {gap['replayed']!r}"
            )
        self._awaits_sample = False

    def _restore(self, snapshot: dict[str, Any]) -> None:
        self.comparison.close_attempt()
        self._awaits_sample = False
        logic = self.session.logic
        if self._branches and (logic.name != self._recording.controller or not logic.takes(snapshot["logic"])):
            # The snapshot's memory is another controller's, so this one goes the whole way again.
            course = self._branches.course()
            session = Session(self._recording.scenario, seed=self._recording.seed, controller=self._controller)
            if course.snapshot:
                session.restore(course.snapshot)
            session.rerun([given[:2] for given in course.inputs if not given[2]], course.end_scan)
            self._attach(session)
        else:
            self.session.restore(snapshot)
            self._watch.forget()
        self.recorded_digest, self.trailed_scan = snapshot["digest"], self.session.scan
        self._observe()

    def conclude(self, complete: bool) -> None:
        # A recording that was cut short may lack part of what happened in its last scan.
        self.comparison.close_attempt(float("inf") if complete else self.trailed_scan - 1)
        same_readings = set(self.comparison.readings) == set(READING_NAMES)
        if self.departure and not self._recording.holds_events and same_readings and not self.departure["tag"]:
            detail = "the replay departs, and no recorded reading shows why: a state or an alarm may differ"
            self.comparison.differs(("state", ""), round(self.departure["time_s"] / SCAN_S), detail)
            self.comparison.close_attempt()


def replay(
    path: Path | str, controller: ControllerChoice | None = None, progress: Callable[[Session], None] | None = None
) -> dict[str, Any]:
    """Gives the verdict and its grounds. With a `controller`, that runs in place of the recorded one."""
    recording = Recording(path)
    rerun, complete = _Rerun(recording, controller), False
    for entry in recording.entries():
        complete = entry.kind == "end"
        with unpacking(recording.place(entry.line)):
            try:
                rerun.follow(entry)
            except InputError as error:
                raise InputError(f"{recording.place(entry.line)}: {error}") from None
        if progress and entry.kind == "digest":
            progress(rerun.session)
    rerun.conclude(complete)
    found = rerun.comparison
    exact = not (rerun.departure or found.largest_gap or found.largest_shift_s)
    verdict = "different" if found.differences else "identical" if exact else "equivalent"
    return {
        "verdict": verdict,
        "identical": verdict == "identical",
        "complete": complete,
        "truncated_at_line": recording.torn_line,
        "simulated_s": rerun.scans * SCAN_S,
        "time_s": rerun.session.time_s,
        "digest": rerun.session.digest,
        "recorded_digest": rerun.recorded_digest,
        "recorded_by": recording.release,
        "first_difference": rerun.departure or next(iter(found.differences), None),
        "differences": found.differences,
        "events_compared": recording.holds_events,
        "largest_shift_s": found.largest_shift_s,
        "largest_gap": found.largest_gap,
        "tolerances": dict(TOLERANCES),
        "environment_changes": changes_since(recording.environment),
    }
