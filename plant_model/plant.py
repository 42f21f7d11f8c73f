"""The plant as the session sees it: outputs in, one scan of SimPy time, sensors out."""

import functools
from collections.abc import Callable
from itertools import compress
from operator import itemgetter, ne
from typing import Any

from airlift_tags import Kind, Value, names_of
from plant_model.active_faults import ActiveFaults
from plant_model.equipment import Equipment
from plant_model.faults import Fault
from plant_model.initial import prepare
from plant_model.riser import Profile
from plant_model.schedule import SCAN_S, Schedule
from plant_model.sensors import Sensors
from plant_model.spec import PlantSpec
from plant_model.wiring import READING_NAMES

__all__ = ["READING_NAMES", "SCAN_S", "Plant"]

_PLACES = {name: place for place, name in enumerate(READING_NAMES)}


class Plant:
    """`values` is the session's table of tags: the plant reads the outputs there and writes the sensors.

    `readings` is an array of the numbers in READING_NAMES, which each scan overwrites.
    """

    def __init__(self, spec: PlantSpec, values: dict[str, Value], *, seed: int = 0, initial: str = "cold") -> None:
        self.spec, self._values = spec, values
        self.equipment = equipment = Equipment(spec, values)
        links = equipment.links.values()
        self._sensors = Sensors(spec, equipment.wiring, links, seed)
        self.readings = self._sensors.readings
        self._faults = ActiveFaults(equipment, self._sensors)
        self._declared = {link.name: link.snapshot() for link in links}
        prepare(initial, spec, equipment, values)
        self._at_start = {phase: held for phase, (_, held) in equipment.inventory().items()}

        self._obeying = [link for link in links for _ in link.commands]  # the link of each command
        self._read_commands = itemgetter(*(tag for link in links for tag in link.commands))
        self._commands = self._read_commands(values)
        self._start_processes(0)
        self._faults.apply(0.0)
        self._sensors.settle()
        self._sensors.sample(0)

    def _start_processes(self, scan: int) -> None:
        self.schedule = Schedule([self._faults, *self.equipment.links.values()], scan)
        self.equipment.wiring.switched = True

    def step(self) -> None:
        """Runs one scan: a changed command wakes its link, the links take their turns, and the sensors report."""
        commands = self._read_commands(self._values)
        if commands != self._commands:
            for link in compress(self._obeying, map(ne, commands, self._commands)):
                link.wake()
            self._commands = commands
        self.schedule.run_scan()
        self._sensors.sample(self.schedule.scan)

    @property
    def switchings(self) -> int:
        """A count that rises in each scan in which a switch or a sensor's health may have changed."""
        return self._sensors.switchings

    def inject(self, fault: Fault) -> None:
        """Adds a fault, in place of one of the same target and kind. It acts from the next scan."""
        self._faults.inject(fault, self.schedule.scan * SCAN_S)
        if self.faults[-1].target == self.equipment.io.name:
            self.equipment.io.hold()

    def clear(self, target: str, kind: str | None = None) -> None:
        """Removes one fault of the target, or all."""
        self._faults.clear(target, kind)

    @property
    def faults(self) -> list[Fault]:
        """The active faults."""
        return [each.fault for each in self._faults.active]

    def severities(self) -> dict[tuple[str, str], float]:
        """Return how far each fault has got, by target and kind. One that has yet to strike is left out."""
        time_s = self.schedule.scan * SCAN_S
        found = ((each.fault, each.severity(time_s)) for each in self._faults.active)
        return {(fault.target, fault.kind): size for fault, size in found if size or fault.value is not None}

    def truth_getter(self, name: str) -> Callable[[], Value]:
        """A fast reader of one Truth tag, valid across restores."""
        if name in _PLACES:
            return functools.partial(self.readings.item, _PLACES[name])
        return functools.partial(self._sensors.true_switches.__getitem__, name.removeprefix("Truth."))

    @functools.cached_property
    def _truth_getters(self) -> dict[str, Callable[[], Value]]:
        return {name: self.truth_getter(name) for name in names_of(Kind.TRUTH)}

    def truths(self) -> dict[str, Value]:
        """The Truth tags."""
        return {name: getter() for name, getter in self._truth_getters.items()}

    def profile(self) -> Profile:
        """The inside of the pipe."""
        return self.equipment.riser.profile()

    def mass_balance(self) -> dict[str, float]:
        """For each phase, the unaccounted mass over the mass that entered (or that was there, if that is more)."""
        return {
            phase: abs(self._at_start[phase] + entered - held) / max(entered, self._at_start[phase], 1.0)
            for phase, (entered, held) in self.equipment.inventory().items()
        }

    def snapshot(self) -> dict[str, Any]:
        """The whole plant as plain data. It holds no events: each process schedules its own again from its state."""
        return {
            "scan": self.schedule.scan,
            "links": {name: link.snapshot() for name, link in self.equipment.links.items()},
            "sensors": self._sensors.snapshot(),
            "readings": dict(zip(READING_NAMES, self.readings.tolist(), strict=True)),
            "faults": self._faults.snapshot(),
            "at_start": dict(self._at_start),
        }

    def restore(self, state: dict[str, Any]) -> None:
        """Returns to a snapshot. State that it lacks is as declared, and a sensor that it lacks reads true."""
        scan = int(state["scan"])
        for name, link in self.equipment.links.items():
            link.restore(self._declared[name] | state["links"].get(name, {}))
        self._sensors.settle()
        if state["readings"].keys() < _PLACES.keys():
            self._sensors.sample(scan)
        self._sensors.restore(state["sensors"])
        for name, value in state["readings"].items():
            self.readings[_PLACES[name]] = value
        self._faults.restore(state["faults"])
        self._at_start = dict(state["at_start"])
        self._start_processes(scan)
