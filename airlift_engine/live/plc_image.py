"""What a PLC has last written, kept apart from the values in force, to tell its changes from its repeats."""

import time
from collections.abc import Collection, Iterable, Mapping
from typing import Any, NamedTuple

from airlift_tags import TAGS, Kind, names_of

MODE = "Controller.Mode"
OUTPUTS = frozenset(names_of(Kind.OUTPUT))
STATUS = frozenset(names_of(Kind.STATUS))
SHARED = OUTPUTS.union(names_of(Kind.SETPOINT))  # what an operator writes too

_ECHO_WALL_S = 1.0  # the longest that a PLC takes to read a value and write it back
_ECHO_SHARE = 1e-4  # of the tag's span: more than a 16-bit integer rounds


def is_zero(value: Any) -> bool:
    """Whether the value is what a PLC's cleared memory gives."""
    return not value or value == "Auto"


class _Written(NamedTuple):
    value: Any
    cycle: int
    wall_s: float
    is_cyclic: bool


class PlcImage:
    """A write is a repeat if the PLC has kept writing that value.

    A scanner writes every tag in every cycle. Other clients write a tag only to change it, so the same value after a
    pause is a new order. A tag that has been written needlessly is a scanner's, and may pause for `memory_s`.
    """

    def __init__(self, memory_s: float) -> None:
        self._memory_s = memory_s
        self._written: dict[str, _Written] = {}
        self._cycle = 0
        self._owed: set[str] = set()
        self._by_hand: dict[str, list[tuple[float, Any]]] = {}

    def next_cycle(self) -> None:
        """Count one of the PLC's cycles: a heartbeat, or a scan in lock-step."""
        self._cycle += 1

    def holds(self, writes: Mapping[str, Any]) -> bool:
        """Whether the PLC has last written just these values."""
        return all(name in self._written and self._written[name].value == value for name, value in writes.items())

    def changes(self, writes: Mapping[str, Any], in_force: Collection[str], manual: bool) -> dict[str, Any]:
        """Take one request into the image, and return what is new in it. `in_force` names the needless writes."""
        now, changes = time.monotonic(), {}
        needless = not SHARED.isdisjoint(in_force)
        joins = manual and self._cycle <= 1  # a PLC that has only just come takes nothing from the operator
        for name, value in writes.items():
            last, is_cyclic = self._written.get(name), needless
            if last is None:
                is_new = not (joins and name in SHARED)
            elif self._cycle - last.cycle <= 1 or (last.is_cyclic and now - last.wall_s < self._memory_s):
                is_new = value != last.value
                is_cyclic = needless or last.is_cyclic or not is_new
            else:
                is_new = True
            self._written[name] = _Written(value, self._cycle, now, is_cyclic)
            if is_new and not self._is_late_echo(name, value, now):
                changes[name] = value
        return changes

    def owe(self, names: Iterable[str]) -> None:
        """Let the next write of these tags act in Auto even if it is a repeat, as another has had them meanwhile."""
        self._owed.update(names)

    def owed(self, writes: Mapping[str, Any], manual: bool) -> dict[str, Any]:
        """Return the writes that are owed, which settles them."""
        due = {name: value for name, value in writes.items() if name in self._owed and not (manual and name in OUTPUTS)}
        self._owed.difference_update(due)
        return due

    def written_by_hand(self, name: str, value: Any) -> None:
        """Note an operator's write."""
        now = time.monotonic()
        recent = [one for one in self._by_hand.get(name, ()) if now - one[0] < _ECHO_WALL_S]
        self._by_hand[name] = [*recent[-20:], (now, value)]

    def _is_late_echo(self, name: str, value: Any, now: float) -> bool:
        """A PLC that writes back what it reads would chase two quick moves of the operator's for ever.

        A zero always acts, since it may be a trip.
        """
        if name not in self._by_hand or is_zero(value):
            return False
        earlier = [one for at_s, one in self._by_hand[name] if now - at_s < _ECHO_WALL_S]
        if isinstance(value, float):
            return any(abs(value - one) <= _ECHO_SHARE * (TAGS[name].high or 0.0) for one in earlier)
        return value in earlier
