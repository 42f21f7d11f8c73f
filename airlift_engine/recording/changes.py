"""Finds the switches, states and texts that have changed in a session."""

from collections.abc import Callable, Sequence
from operator import itemgetter
from typing import Any

from airlift_engine.session.view import View
from airlift_tags import TAGS, Kind
from plant_model.plant import Plant

ANALOG_TAGS = tuple(name for name, tag in TAGS.items() if tag.type is float and tag.kind is not Kind.SESSION)
DISCRETE_TAGS = tuple(name for name, tag in TAGS.items() if tag.type is not float and tag.kind is not Kind.SESSION)

_ANNOUNCED = (Kind.ALARM, Kind.SENSOR, Kind.HEALTH, Kind.TRUTH)  # by an event, or by the plant's count of switchings
_silent_tags = itemgetter(*(name for name in DISCRETE_TAGS if TAGS[name].kind not in _ANNOUNCED))


class ChangeWatch:
    """Reads all discrete tags only when a quick look, or an event, says that one may have changed."""

    def __init__(self, session: View, plant: Plant) -> None:
        self._values, self._plant = session.values, plant
        self._read: Callable[[], Sequence[Any]] = session.reader(DISCRETE_TAGS)
        self.forget()

    def forget(self) -> None:
        """Makes the next look give every tag."""
        self._last: Sequence[Any] = [None] * len(DISCRETE_TAGS)
        self.heard()

    def heard(self) -> None:
        """Takes note of an event, since the alarm tags change only with one."""
        self._glimpse: object = None

    def changes(self) -> dict[str, Any] | None:
        """The tags that have changed since the last look, with their new values."""
        glimpse = _silent_tags(self._values), self._plant.switchings
        if glimpse == self._glimpse:
            return None
        before, self._last, self._glimpse = self._last, self._read(), glimpse
        return {name: now for name, was, now in zip(DISCRETE_TAGS, before, self._last, strict=True) if was != now}
