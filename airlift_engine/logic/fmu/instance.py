"""One run of an FMU, in the process that holds its binary: the scans, its state and its log."""

import base64
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from fmpy.fmi1 import FMICallException

from airlift_engine.errors import InputError
from airlift_engine.logic.binding import Binding
from airlift_engine.logic.fmu.calls import STATUSES, Calls, Fault
from airlift_engine.logic.fmu.model import Model
from airlift_engine.scenario.condition_names import DESIGN
from airlift_tags import Kind, names_of
from airlift_tags.design import Design

MAX_LOG_LINES = 100  # shown in one run

_SCAN_MS = 1000.0  # as plant_model has it, which is slow to import
_ROUNDING_MS = 1e-6
_QUOTED = 3  # of the messages that came with a failure


class Instance:
    """Answers the requests `open`, `scan`, `snapshot`, `restore` and `close`."""

    def __init__(self, model: Model) -> None:
        self._model, self._time_s = model, 0.0
        self._start_s: float | None = None  # it is initialized in its first scan, when the inputs are known
        self._steps = self._logged = 0
        self._messages: list[str] = []  # of the present request
        self._worst = "ok"  # after an error the standard allows no more than freeing it, and after `fatal` nothing

    def answer(self, request: str, *arguments: Any) -> Any:
        """Do what is asked. Raises Fault, with what the FMU has logged meanwhile, or InputError."""
        self._messages = []
        try:
            return getattr(self, f"_{request}")(*arguments)
        except FMICallException as error:
            self._worst = _status(error.status)
            what = f"answered {error.function} with the status {self._worst}"
        except Fault as fault:
            what = str(fault)
        raise Fault(what + (f": {'; '.join(self._messages)}" if self._messages else ""))

    def _log(self, status: int, raw: bytes | None) -> None:
        text = " ".join((raw or b"")[:500].decode(errors="replace").split())
        self._messages = [*self._messages, text][-_QUOTED:]
        self._logged += 1
        if self._logged <= MAX_LOG_LINES:
            last = " (its further messages are left out)" if self._logged == MAX_LOG_LINES else ""
            print(f"{self._model.name} at {self._time_s:.10g} s, {_status(status)}: {text}{last}", file=sys.stderr)

    def _open(self, design: Design, folder: str, environment: dict[str, str]) -> list[str]:
        """Returns the tags whose values `scan` needs. Folder and environment are the emulator's, as they are now."""
        os.chdir(folder)
        os.environ.clear()
        os.environ.update(environment)
        wiring = self._model.wiring
        self._calls = calls = Calls(self._model, self._log)
        self._binding, self._design = Binding(wiring, design), design
        inputs = list(enumerate(wiring.inputs))
        live = [one for one in inputs if not one[1].tag.name.startswith(DESIGN)]
        fixed = [one for one in inputs if one not in live]
        self._set_parameters = calls.setter([one for one in fixed if one[1].variable.key.causality != "input"])
        self._set_design_inputs = calls.setter([one for one in fixed if one[1].variable.key.causality == "input"])
        self._set_inputs, self._get_outputs = calls.setter(live), calls.getter(wiring.outputs)
        written = {port.tag.name: place for place, port in enumerate(wiring.outputs)}
        self._read_back = [(place, written[port.tag.name]) for place, port in live if port.tag.name in written]
        needed = [*(port.tag.name for _, port in live), *written, *names_of(Kind.COMMAND), "Controller.Mode"]
        self._names = list(dict.fromkeys(needed))
        return self._names

    def _initialize(self, start_s: float, raws: Sequence[Any] | None = None) -> None:
        design = [
            port.raw(float(getattr(self._design, name))) if (name := port.tag.name.partition(DESIGN)[2]) else None
            for port in self._model.wiring.inputs
        ]

        def set_inputs() -> None:
            self._set_design_inputs(design)
            if raws:
                self._set_inputs(raws)

        self._set_parameters(design)
        self._calls.initialize(set_inputs)
        self._start_s = start_s

    def _scan(self, time_s: float, given: Sequence[Any]) -> dict[str, Any]:
        """Do the steps that begin within this scan."""
        values, self._time_s, step_ms = dict(zip(self._names, given, strict=True)), time_s, self._model.step_ms
        start_s = time_s if self._start_s is None else self._start_s
        end_ms = 1000.0 * (time_s - start_s) + _SCAN_MS - _ROUNDING_MS
        if self._steps * step_ms >= end_ms:
            self._binding.hold_commands(values)
            return {}
        raws = self._binding.read(values)
        if self._start_s is None:
            self._initialize(time_s, raws)
        self._set_inputs(raws)
        while True:
            self._calls.step(self._steps * step_ms / 1000.0, step_ms / 1000.0)
            self._steps += 1
            if self._steps * step_ms >= end_ms:
                break
            if self._read_back:
                self._feed_back(raws)
        try:
            return self._binding.write(self._get_outputs(), values)
        except ValueError as error:
            raise Fault(f"gave a bad value in {error}") from None

    def _feed_back(self, raws: list[Any]) -> None:
        """Between two steps of one scan, an output that is read back shows what the first of them made of it."""
        wiring, outputs = self._model.wiring, self._get_outputs()
        for place, source in self._read_back:
            with suppress(ValueError):  # only the scan's last value must be good
                raws[place] = wiring.inputs[place].raw(wiring.outputs[source].value(outputs[source]))
        self._set_inputs(raws)

    def _snapshot(self) -> dict[str, Any]:
        return {
            "start_s": self._start_s,
            "steps": self._steps,
            "binding": self._binding.snapshot(),
            "state": None if self._start_s is None else base64.b64encode(self._calls.state()).decode(),
        }

    def _restore(self, saved: dict[str, Any]) -> None:
        """Only an instance that has not run is asked this."""
        try:
            self._binding.restore(saved["binding"])
            if saved["state"] is None:
                return
            start_s, self._steps, state = float(saved["start_s"]), int(saved["steps"]), base64.b64decode(saved["state"])
        except (KeyError, TypeError, ValueError):
            raise InputError(f"the snapshot holds no state of {self._model.name}") from None
        self._initialize(start_s)
        self._calls.set_state(state)

    def _close(self) -> None:
        if hasattr(self, "_calls") and self._worst != "fatal":
            self._calls.end(terminate=self._start_s is not None and self._worst in ("ok", "discard"))


def _status(number: int) -> str:
    return STATUSES[number] if 0 <= number < len(STATUSES) else str(number)
