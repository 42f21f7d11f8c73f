"""An FMU as a session's controller."""

import importlib.util
import os
import weakref
from contextlib import suppress
from operator import itemgetter
from pathlib import Path
from typing import Any

from airlift_engine.errors import ControllerFailure, ControllerSilent, InputError
from airlift_engine.logic.base import Logic
from airlift_engine.logic.deadline import START_UP_FACTOR, Overdue, controller_timeout_s, limited_caller
from airlift_engine.logic.fmu.hosting import NEEDS_FMPY
from airlift_engine.logic.fmu.hosts import Host, host_for
from airlift_engine.logic.naming import NamedController, named
from airlift_engine.logic.pulse import PULSE
from airlift_engine.logic.supervisor import ending
from airlift_tags.design import Design
from plant_model.plant import SCAN_S


class _Link:
    """Asks a host within the time limit, and turns all that can go wrong into the controller's failure."""

    def __init__(self, choice: NamedController, time_s: float = 0.0) -> None:
        path, cycle_ms, io_map = Path(choice), choice.cycle_ms, choice.io_map
        with suppress(ImportError):
            if not importlib.util.find_spec("fmpy"):
                raise InputError(NEEDS_FMPY)
        if not path.is_file():
            raise InputError(f"{path}: no such file")
        self.name, self.time_s = path.name, time_s
        self._timeout_s, self._call = controller_timeout_s(), limited_caller()
        self._failure: ControllerFailure | None = None
        self.host: Host = host_for((_stamp(path), cycle_ms, io_map and _stamp(io_map)))
        if self.host.loaded is None:
            try:
                self.host.loaded = self.ask(("load", path, cycle_ms, io_map), "when it was read", START_UP_FACTOR)
            except InputError:
                self.host.end()
                raise
        self.can_snapshot, self.digest, self.notes = self.host.loaded

    def ask(self, request: tuple[Any, ...], when: str = "", timeouts: int = 1) -> Any:
        if self._failure:
            raise self._failure
        PULSE.turn(self.name, self.time_s, when)
        limit_s = timeouts * self._timeout_s
        try:
            outcome, answer = self._call(limit_s, self.host.ask, request)
        except Overdue:
            self.host.end()
            raise self._fail(
                f"hangs: it gave no answer in {limit_s:g} s of real time", when, ControllerSilent
            ) from None
        except (EOFError, OSError):
            raise self._fail(f"crashed: {ending(self.host.end())}", when) from None
        except BaseException:  # Ctrl-C: the answer that is still to come would be taken for the next one's
            self.host.end()
            self._fail("was interrupted", when)
            raise
        if outcome == "refused":
            raise InputError(answer)
        if outcome == "failed":
            raise self._fail(answer, "")
        return answer

    def _fail(self, what: str, when: str, kind: type[ControllerFailure] = ControllerFailure) -> ControllerFailure:
        self._failure = kind(f"at {self.time_s:.10g} s the controller {self.name} {what} {when}".rstrip(), self.time_s)
        return self._failure


def _stamp(file: Path) -> object:
    """What changes when the file does."""
    with suppress(OSError):
        found = file.stat()
        return file.resolve(), found.st_size, found.st_mtime_ns, found.st_ctime_ns
    return file


def inspect_fmu(choice: str) -> tuple[str, ...]:
    """Refuse an FMU that cannot be used, without running its code. Returns notes on what is left unbound."""
    link = _Link(named(choice))
    link.host.keep()
    return tuple(link.notes)


class FmuLogic(Logic):
    """A co-simulation FMU, with a new instance in a process of its own."""

    external = False

    def __init__(self, choice: str, design: Design) -> None:
        self._choice, self._design = named(choice).absolute(), design
        self._open()
        self.name, self.can_snapshot = self._link.name, self._link.can_snapshot

    def _open(self, saved: Any = None, time_s: float = 0.0) -> None:
        link = _Link(self._choice, time_s)
        try:
            names = link.ask(
                ("open", self._design, os.getcwd(), dict(os.environ)), "when it was instantiated", START_UP_FACTOR
            )
            if saved is not None:
                link.ask(("restore", saved), "when its state was restored", START_UP_FACTOR)
        except BaseException:
            link.host.release()
            raise
        if hasattr(self, "_link"):
            self.close()
        self._link, self._pick, self._timeouts = link, itemgetter(*names), START_UP_FACTOR
        self._release = weakref.finalize(self, link.host.release)

    def scan(self, time_s: float, values: dict[str, Any]) -> dict[str, Any]:
        """Step the FMU over this scan, and return the outputs that changed. The first scan also initializes it."""
        self._need_open()
        self._link.time_s, timeouts, self._timeouts = time_s, self._timeouts, 1
        changed: dict[str, Any] = self._link.ask(("scan", time_s, self._pick(values)), "", timeouts)
        return changed

    def snapshot(self) -> Any:
        """Return the FMU's serialized state, as plain data."""
        self._need_snapshots()
        return {"fmu": self._link.digest, **self._link.ask(("snapshot",), "when its state was saved")}

    def takes(self, saved: Any) -> bool:
        """Tell whether a snapshot is of this very binary. Another one could make anything of its bytes."""
        return isinstance(saved, dict) and saved.get("fmu") == self._link.digest

    def restore(self, saved: Any) -> None:
        """Go on with a new instance in that state. If it does not fit, the present one stays."""
        self._need_snapshots()
        if not self.takes(saved):
            raise InputError(f"the snapshot was taken with another build of {self.name}, --io-map or --cycle-ms")
        self._open(saved, self._link.time_s)

    def restarted(self) -> "FmuLogic":
        """Go on with a new instance."""
        self._open(None, self._link.time_s + SCAN_S)
        return self

    def close(self) -> None:
        """Terminate and free the instance."""
        self._release()

    def _need_open(self) -> None:
        if not self._release.alive:
            raise InputError(f"the session is closed, and {self.name} with it")

    def _need_snapshots(self) -> None:
        self._need_open()
        if not self.can_snapshot:
            raise InputError(
                f"{self.name} cannot get, set and serialize its state (canGetAndSetFMUstate, canSerializeFMUstate), so "
                "this session cannot take snapshots, restore or backtrack; it can still run, record and replay"
            )
