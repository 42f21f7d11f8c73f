"""Driving the emulator from Python."""

import warnings
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, Self

from airlift_engine.errors import ControllerFailure, InputError
from airlift_engine.logic.controllers import ControllerChoice, inspect_controller
from airlift_engine.logic.naming import with_options
from airlift_engine.recording import replay as replaying
from airlift_engine.recording import snapshots
from airlift_engine.runner import run_scenario
from airlift_engine.scenario import conditions
from airlift_engine.scenario.scenario import Scenario, load_scenario, scenario_from_dict
from airlift_engine.session import session as engine
from airlift_engine.session.actions import Action, Refused
from airlift_engine.session.events import Event
from plant_model.faults import Fault
from plant_model.plant import SCAN_S

__all__ = ["ControllerFailure", "InputError", "Refused", "Session", "open_session", "replay", "run"]

Source = str | Path | Mapping[str, Any]
Controller = str | Path | Callable[[Any], Any]


class Session:
    """One plant with its controller, which advances only when it is stepped. `open_session` makes one."""

    def __init__(self, session: engine.Session) -> None:
        self._session = session

    @property
    def time_s(self) -> float:
        """The simulated time in seconds."""
        return self._session.time_s

    @property
    def digest(self) -> str:
        """A hash of the trajectory so far."""
        return self._session.digest

    def step(self, seconds: float = 1.0) -> None:
        """Advances by that much simulated time, to the nearest scan."""
        self._session.step(_scans(seconds))

    def run_until(self, condition: str, timeout_s: float = 86400.0) -> float:
        """Advances until the condition holds, and returns that time. Raises TimeoutError if it does not."""
        own_states = self._session.controller_name != "builtin"
        holds = conditions.parse(condition, own_states).bind(self._session.observer.getter)
        last_scan = self._session.scan + _scans(timeout_s)
        while not holds():
            if self._session.scan >= last_scan:
                raise TimeoutError(
                    f"{condition} did not hold within {timeout_s:g} s; the state is {self._session.state}"
                )
            self._session.step()
        return self.time_s

    def read(self, tag: str) -> Any:
        """Return the value of any tag, Truth tags included."""
        return self._session.read(tag)

    def write(self, tag: str, value: object) -> None:
        """Set a tag. Raises Refused, with the reason, if the tag does not take the value now."""
        self._session.submit(Action("write", tag, value))

    def inject(self, target: str, kind: str, value: float | None = None, ramp_s: float = 0.0) -> None:
        """Start a fault. `airlift faults` lists the targets and kinds."""
        self._session.submit(Action("fault", fault=Fault(target, kind, value, ramp_s)))

    def clear(self, target: str, kind: str | None = None) -> None:
        """End the target's fault of this kind, or all its faults."""
        self._session.submit(Action("clear", target, kind))

    def on_event(self, listener: Callable[[Event], None]) -> None:
        """Calls the listener for each change of state, alarm, action, refusal and fault from now on."""
        self._session.add_listener(listener)

    def snapshot(self, file: str | Path | None = None) -> dict[str, Any]:
        """The whole session as plain data. It is also saved to `file`, if given, which must not exist yet."""
        snapshot = self._session.snapshot()
        if file is not None:
            snapshots.save_snapshot(snapshot, file)
        return snapshot

    def restore(self, snapshot: dict[str, Any] | str | Path) -> None:
        """Returns to a snapshot, or a snapshot file, of the same plant and controller."""
        self._session.restore(snapshot if isinstance(snapshot, dict) else snapshots.load_snapshot(snapshot))

    def close(self) -> None:
        """End the session, and finish its recording if it has one."""
        self._session.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def open_session(
    scenario: Source = "cold",
    *,
    plant: str | Path | None = None,
    seed: int | None = None,
    controller: Controller = "builtin",
    record_dir: str | Path | None = None,
    cycle_ms: float | None = None,
    io_map: str | Path | None = None,
) -> Session:
    """Build a plant with its controller, ready to be stepped.

    `scenario` is cold, drained or running; a built-in scenario's name; a scenario's file or data; or a snapshot
    or its file, from which the session goes on exactly as the one that gave it would have.
    """
    choice = _inspected(controller, cycle_ms, io_map)
    if not isinstance(scenario, Mapping) and snapshots.is_snapshot_file(Path(scenario)):
        scenario = snapshots.load_snapshot(scenario)
    elif isinstance(scenario, Mapping) and not isinstance(scenario, dict):
        scenario = dict(scenario)
    if isinstance(scenario, dict) and snapshots.is_snapshot(scenario):
        if plant is not None or seed is not None:
            raise InputError("a snapshot brings its own plant and seed")
        return Session(engine.Session.from_snapshot(scenario, controller=choice, record_dir=record_dir))
    return Session(
        engine.Session(_loaded(scenario, plant, controller), seed=seed, controller=choice, record_dir=record_dir)
    )


def run(
    scenario: Source,
    *,
    plant: str | Path | None = None,
    seed: int | None = None,
    controller: Controller = "builtin",
    out_dir: str | Path | None = None,
    cycle_ms: float | None = None,
    io_map: str | Path | None = None,
) -> dict[str, Any]:
    """Run a scenario as `airlift run` does, and return the summary. Without `out_dir`, nothing is written."""
    choice = _inspected(controller, cycle_ms, io_map)
    return run_scenario(_loaded(scenario, plant, controller), seed=seed, controller=choice, out_dir=out_dir)


def replay(
    recording: str | Path,
    *,
    controller: Controller | None = None,
    cycle_ms: float | None = None,
    io_map: str | Path | None = None,
) -> dict[str, Any]:
    """Rerun a recording, and return what `airlift replay --json` prints."""
    choice = _inspected(controller or "builtin", cycle_ms, io_map)
    return replaying.replay(recording, None if controller is None else choice)


def _inspected(controller: Controller, cycle_ms: float | None, io_map: str | Path | None) -> ControllerChoice:
    choice = with_options(controller, cycle_ms, io_map)
    for note in inspect_controller(choice):
        warnings.warn(note, stacklevel=3)
    return choice


def _loaded(source: Source, plant: str | Path | None, controller: Controller) -> Scenario:
    own_states = controller != "builtin"
    if isinstance(source, Mapping):
        return scenario_from_dict(dict(source), plant, own_states=own_states)
    return load_scenario(source, plant, own_states=own_states)


def _scans(seconds: float) -> int:
    if not 0 <= seconds < 1e12:
        raise InputError(f"a session advances by zero or more seconds, not {seconds}")
    return round(seconds / SCAN_S)
