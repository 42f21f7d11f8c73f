"""Runs an IEC 61131-3 program as a session's controller, with its cycles on simulated time."""

import math
from typing import Any

from airlift_engine.errors import ControllerFailure, ControllerSilent, InputError
from airlift_engine.logic.base import Logic
from airlift_engine.logic.binding import Binding
from airlift_engine.logic.deadline import Overdue, controller_timeout_s, limited_caller
from airlift_engine.logic.iec import Plc, ProgramFault
from airlift_engine.logic.iec_project import IecProject
from airlift_tags import Kind, names_of
from airlift_tags.design import Design
from plant_model.plant import SCAN_S

_COMMANDS = names_of(Kind.COMMAND)


class IecLogic(Logic):
    """In each scan: put the tags into the variables, run the cycles that are due by now, and take the outputs."""

    external = False

    def __init__(self, project: IecProject, design: Design, earlier: "IecLogic | None" = None) -> None:
        """With `earlier`, this is a restart of that one."""
        self.name, self._project, self._design = project.name, project, design
        self._plc: Plc = Plc(project.program, project.cycle_ms, earlier._plc.retained() if earlier else None)
        self.instance = self._plc
        self._reached = earlier.reached() if earlier else frozenset()
        self._inputs = [self._plc.cell(port.variable.key) for port in project.wiring.inputs]
        self._outputs = [self._plc.cell(port.variable.key) for port in project.wiring.outputs]
        self._binding = Binding(project.wiring, design, [memory[index] for memory, index in self._inputs])
        self._pulse_scans = math.ceil(self._plc.longest_ms / 1000.0 / SCAN_S)  # in so many, every task has a cycle
        self._pulse_left = 0
        self._timeout_s, self._call = controller_timeout_s(), limited_caller()

    def scan(self, time_s: float, values: dict[str, Any]) -> dict[str, Any]:
        """Return the tags that the program has changed."""
        is_slow = self._pulse_scans > 1
        for (memory, index), raw in zip(self._inputs, self._binding.read(values, not is_slow), strict=True):
            memory[index] = raw
        try:
            cycles = self._call(self._timeout_s, self._plc.run_until, time_s)
        except ProgramFault as fault:
            raise self._failure(time_s, f"stopped in {fault}") from None
        except Overdue:
            late = f"took over {self._timeout_s:g} s of real time for one scan's cycles; give a longer --cycle-ms"
            raise ControllerSilent(f"at {time_s:.10g} s the controller {self.name} {late}", time_s) from None
        if is_slow:
            self._end_pulse_if_seen(values, cycles)
        if not cycles:
            return {}
        try:
            return self._binding.write([memory[index] for memory, index in self._outputs], values)
        except ValueError as error:
            raise self._failure(time_s, f"gave a bad value in {error}") from None

    def _end_pulse_if_seen(self, values: dict[str, Any], cycles: int) -> None:
        """A command stays up until the slowest task has had a cycle."""
        is_new = any(values[name] for name in _COMMANDS)
        self._pulse_left = (self._pulse_scans if is_new else max(self._pulse_left, 1)) - 1
        if not self._pulse_left or (cycles and self._plc.longest_ms == self._plc.cycle_ms):
            self._binding.release_commands()

    def _failure(self, time_s: float, what: str) -> ControllerFailure:
        return ControllerFailure(f"at {time_s:.10g} s the controller {self.name} {what}", time_s)

    def restarted(self) -> "IecLogic":
        """Return the program after a cut of its supply, which keeps only its RETAIN variables."""
        return IecLogic(self._project, self._design, self)

    def reached(self) -> frozenset[int]:
        """Return the indices of the program's points that have been reached so far."""
        return self._reached.union(self._plc.reached())

    def variables(self) -> dict[str, Any]:
        """Return the variables that the program uses, but for its constants."""
        idle = {one.path for one in self._project.program.variables if one.constant or not one.used}
        return {path: value for path, value in self._plc.values().items() if path not in idle}

    def snapshot(self) -> Any:
        """Return all the program's variables, timers and steps."""
        return {
            "program": self._project.digest,
            "plc": self._plc.snapshot(),
            "binding": self._binding.snapshot(),
            "pulse_left": self._pulse_left,
        }

    def takes(self, saved: Any) -> bool:
        """Tell whether a snapshot is of this very program."""
        return isinstance(saved, dict) and saved.get("program") == self._project.digest

    def restore(self, saved: Any) -> None:
        """Return to a snapshot of the same program, I/O map and cycle."""
        if not self.takes(saved):
            raise InputError(
                f"the snapshot was taken with another {self.name}: the program, its --io-map or its --cycle-ms has "
                "changed since. Give those of then; or give the program another file name and the snapshot as a "
                "scenario's `initial`, to start it afresh on that plant"
            )
        self._plc.restore(saved["plc"])
        self._binding.restore(saved["binding"])
        self._pulse_left = int(saved["pulse_left"])
