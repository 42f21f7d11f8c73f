"""Carries values between the tags and a program's variables in each scan, whatever kind of program it is."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

from airlift_engine.logic.wiring import Wiring
from airlift_engine.scenario.condition_names import DESIGN
from airlift_tags import Kind, Value, names_of
from airlift_tags.design import Design

_COMMANDS = names_of(Kind.COMMAND)
_MODE, _REFUSAL = "Controller.Mode", "Controller.LastRefusal"


class Binding:
    """The exchange of one session: `read`, the program's cycles, and `write`.

    A program that is shown a tag's value in force is treated as a Python class is: whatever it leaves different acts.
    One that cannot see the value only holds an image of its own. That image drives the outputs in Auto. In Manual,
    and for a setpoint, only a change of the image acts.
    """

    def __init__(self, wiring: Wiring, design: Design, initial: Sequence[Any] | None = None) -> None:
        """`initial` is what the variables of `inputs` hold at power-up, if that is not what they declare."""
        self.inputs, self.outputs = wiring.inputs, wiring.outputs
        self._initial = initial or [port.variable.initial for port in self.inputs]
        self._design = {DESIGN + name: float(value) for name, value in asdict(design).items()}
        self._fixed = [port.raw(self._design[port.tag.name]) if port.tag.name in self._design else None
                       for port in self.inputs]  # fmt: skip
        live = [(index, port) for index, port in enumerate(self.inputs) if port.tag.name not in self._design]
        self._plain = [(index, port.tag.name) for index, port in live if port.to_raw is None]
        self._converted = [(index, port.tag.name, port.to_raw) for index, port in live if port.to_raw]
        shown = {port.tag.name for port in self.inputs}
        self._sees = [port.tag.name in shown for port in self.outputs]
        self._held: list[str] = []  # commands that some cycle has yet to see
        self._commanded = False
        self._image: list[Any] | None = None  # the outputs after the last cycle

    def hold_commands(self, values: Mapping[str, Any]) -> None:
        """Keep this scan's commands up until the next `read`. Call it in a scan in which a task has no cycle."""
        self._held = [name for name in _COMMANDS if values[name] or name in self._held]

    def release_commands(self) -> None:
        """Let the commands go that are held up."""
        self._held = []

    def read(self, values: Mapping[str, Any], release: bool = True) -> list[Any]:
        """Return a value for the variable of each of `inputs`. Unless `release`, the commands stay up."""
        self._commanded = bool(self._held) or any(map(values.__getitem__, _COMMANDS))
        if self._commanded:
            self.hold_commands(values)
            # Emptied, so that the same refusal can be told again.
            values = {**values, **dict.fromkeys(self._held, True), _REFUSAL: ""}
            if release:
                self.release_commands()
        raws = self._fixed.copy()
        for index, name in self._plain:
            raws[index] = values[name]
        for index, name, to_raw in self._converted:
            raws[index] = to_raw(values[name])
        if self._image is None:
            self._keep_initial_values(raws, values[_MODE] == "Auto")
        return raws

    def _keep_initial_values(self, raws: list[Any], in_auto: bool) -> None:
        """An initial or retained value presets its tag in the first cycle. The operator's switches stay as they are."""
        for index, (port, initial) in enumerate(zip(self.inputs, self._initial, strict=True)):
            kind, is_switch = port.tag.kind, port.tag.kind is Kind.SETPOINT and port.tag.type is not float
            if initial and port in self.outputs and (kind is Kind.STATUS or (in_auto and not is_switch)):
                raws[index] = initial

    def write(self, raws: Sequence[Any], values: Mapping[str, Any]) -> dict[str, Value]:
        """Take the value of the variable of each of `outputs`, and return the tags that change.

        Raises ValueError, which names the variable, for a value that its tag does not accept.
        """
        image, self._image = self._image, list(raws)
        changed: dict[str, Value] = {}
        repeated: dict[str, Value] = {}
        for index, port in enumerate(self.outputs):
            raw, tag = raws[index], port.tag
            name = tag.name
            in_force = values[name]
            if name == _REFUSAL and self._commanded and self._sees[index]:
                if not raw:
                    continue
                in_force = None
            elif raw == (port.to_raw(in_force) if port.to_raw else in_force) and not port.variable.choices:
                continue  # also where the variable is too coarse to hold the operator's value exactly
            try:
                value = port.value(raw)
            except ValueError as error:
                raise ValueError(f"{port.variable.name or port.variable.address}: {error}") from None
            if value == in_force:
                continue
            if self._sees[index] or (raw != image[index] if image else bool(raw) and tag.type is float):
                changed[name] = value
            elif tag.kind is Kind.OUTPUT:
                repeated[name] = value
            elif tag.kind is Kind.STATUS and not (image and name == _REFUSAL):
                changed[name] = value
        return repeated | changed if repeated and changed.get(_MODE, values[_MODE]) == "Auto" else changed

    def snapshot(self) -> dict[str, Any]:
        """Return what the binding remembers, as plain data."""
        return {"held": list(self._held), "image": self._image and list(self._image)}

    def restore(self, saved: Mapping[str, Any]) -> None:
        """Return to a state that `snapshot` gave."""
        self._held, self._image = list(saved["held"]), saved["image"] and list(saved["image"])
