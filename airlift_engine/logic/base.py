"""What a session needs of its controller, whatever its kind."""

from collections.abc import Mapping
from typing import Any

from airlift_tags.design import Design


class Logic:
    """What a session needs of its controller. This base is the external one: it does nothing in the process."""

    name = "external"
    external = True
    can_snapshot = True
    instance: Any = None

    def scan(self, time_s: float, values: dict[str, Any]) -> Mapping[str, Any] | None:
        """Run the controller for one scan."""
        return None

    def begin(self, design: Design) -> None:
        """Prepare for a new session."""

    def snapshot(self) -> Any:
        """Return the controller's state as plain data."""
        return None

    def restore(self, saved: Any) -> None:
        """Return to a state that `snapshot` gave."""

    def takes(self, saved: Any) -> bool:
        """Tell whether a state that a controller of the same name has saved is one that `restore` accepts."""
        return True

    def restarted(self) -> "Logic | None":
        """Return the controller after a cut of its supply, or None if it keeps nothing and is built anew."""
        return None

    def reached(self) -> frozenset[int]:
        """Return which parts of its program have run, if it counts them."""
        return frozenset()

    def close(self) -> None:
        """Release what it holds outside Python. Its session has ended."""

    def variables(self) -> dict[str, Any]:
        """Return its program's variables by name, as plain data, if they can be seen."""
        return {}
