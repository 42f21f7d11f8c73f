"""Everything that the controller knows and has decided. Each action and condition takes this one argument."""

from typing import Any

from airlift_tags.design import Design
from airlift_tags.plain_state import plain_state, restore_state
from airlift_tags.sensor_watch import Inputs
from airlift_tags.states import CLEARING, FIRST_FEEDING, State

from .choke import Choke
from .loops import InletLoop
from .signals import Signals
from .tracking import SolidsTracker

CARRYING = frozenset((*FIRST_FEEDING, State.RUNNING.value, *CLEARING))  # the states in which the flow lifts nodules

# Users store snapshots under these names and those of the parts' public attributes, so do not rename them.
_SAVED_PARTS = ("memory", "signals", "tracker", "inlet", "choke", "interlocks")


class Memory:
    """What the sequence remembers between scans."""

    def __init__(self) -> None:
        self.time_s: float | None = None
        self.manual = False
        self.moved = False  # by hand, in this visit to Manual
        self.left = ""  # the state in which the last such visit ended
        self.stopping = False  # and whether a stop was due then
        self.step = 0  # of the present stage
        self.step_begun = False
        self.step_s = 0.0
        self.timeout_s = 0.0
        self.confirmed_s = 0.0
        self.admitted_kg = 0.0  # at the mixer, since aeration began
        self.simplified = False
        self.hopper_delay_s = 0.0
        self.collecting = False
        self.flooding = False  # this stop leaves Z2 open


class InterlockMemory:
    """What the interlocks and the trips remember between scans."""

    def __init__(self) -> None:
        self.hopper_high = False
        self.ran_on_s = 0.0  # the collector, against its pause
        self.carried = False  # the flow has been carrying the load, so a slow flow trips
        self.displaced = False  # the pressure under Z3 came through Z1
        self.dumping_by_hand = False  # the operator left Z4 open on a load
        self.lasted_s: dict[str, float] = {}  # by cause of a trip


class Context:
    """The design data, this scan's inputs and outputs, and all that is remembered."""

    def __init__(self, design: Design) -> None:
        self.design = design
        self.state: str = State.STOPPED.value  # kept up by the sequence
        self.dt = 0.0  # seconds since the last scan
        self.inputs: Inputs = {}
        self.outputs: dict[str, Any] = {}  # held from scan to scan
        self.once: dict[str, Any] = {}  # setpoints and messages, for this scan only
        self.memory, self.interlocks = Memory(), InterlockMemory()
        self.signals, self.tracker, self.inlet = Signals(design), SolidsTracker(design), InletLoop(design)
        self.choke = Choke(design)

    def is_open(self, valve: str) -> bool:
        """Tell whether a valve is fully open."""
        return self.signals.is_open(valve, self.inputs)

    def is_shut(self, valve: str) -> bool:
        """Tell whether a valve is shut."""
        return self.signals.is_shut(valve, self.inputs)

    def below(self, sensor: str, limit: float) -> bool:
        """Tell whether a sensor is sound and reads under the limit."""
        return bool(self.inputs[sensor] < limit) and sensor not in self.signals.bad

    def above(self, sensor: str, limit: float) -> bool:
        """Tell whether a sensor is sound and reads over the limit."""
        return bool(self.inputs[sensor] > limit) and sensor not in self.signals.bad

    def resting_mixer_mpa(self) -> float:
        """Return the mixer's pressure for the UPPZ test."""
        return self.signals.resting_mixer_mpa(self.inputs)

    def note_start(self, simplified: bool) -> None:
        """Remember and show which kind of start this is."""
        self.memory.simplified = simplified
        self.outputs["Controller.StartKind"] = "simplified" if simplified else "full"

    def snapshot(self) -> dict[str, Any]:
        """Return all that is remembered, as plain data."""
        parts = {name: plain_state(getattr(self, name)) for name in _SAVED_PARTS}
        return parts | {"outputs": dict(self.outputs), "state": self.state}

    def restore(self, saved: dict[str, Any]) -> None:
        """Take back the parts and the outputs of a snapshot. The sequence takes back the state."""
        fresh = Context(self.design)
        for name in _SAVED_PARTS:
            restore_state(getattr(self, name), saved.get(name, {}), getattr(fresh, name))
        self.outputs = dict(saved["outputs"])
