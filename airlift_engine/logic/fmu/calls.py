"""The calls into an FMU's binary, through FMPy, alike for FMI 2 and 3."""

import ctypes
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

import fmpy
from fmpy import fmi2, fmi3

from airlift_engine.errors import InputError
from airlift_engine.logic.fmu.model import Model
from airlift_engine.logic.ports import Port

STATUSES = ("ok", "warning", "discard", "error", "fatal", "pending")


class Fault(Exception):
    """The FMU has failed. The text goes on from its name."""


class _Library:
    """Many FMUs leave out the functions that they do not support, and FMPy would refuse those."""

    def __init__(self, library: ctypes.CDLL) -> None:
        self._library = library

    def __getattr__(self, name: str) -> Any:
        def missing(*_: object) -> None:
            raise Fault(f"has no function {name}")

        return getattr(self._library, name, missing)


class _Lenient:
    dll: Any

    def __setattr__(self, name: str, value: Any) -> None:
        super().__setattr__(name, _Library(value) if name == "dll" else value)


class FMU2(_Lenient, fmi2.FMU2Slave):
    """FMPy tells the version by the class's name."""


class FMU3(_Lenient, fmi3.FMU3Slave):
    """As FMU2."""


class Calls:
    """One instance of the FMU. A call that fails raises Fault or FMPy's FMICallException."""

    def __init__(self, model: Model, log: Callable[[int, bytes | None], None]) -> None:
        """`log` gets the status and the text of each of the FMU's messages."""
        description, self._is_fmi2, self._goes_back = model.description, model.is_fmi2, model.can_snapshot
        tool = description.generationTool or "the tool that made it"
        needs = f"; it needs {tool:.100} on this machine" if description.coSimulation.needsExecutionTool else ""
        try:
            self._fmu = (FMU2 if model.is_fmi2 else FMU3)(
                guid=description.guid,
                modelIdentifier=description.coSimulation.modelIdentifier,
                unzipDirectory=str(model.folder),
            )
        except Exception as error:
            reason = str(error.__context__ or error).replace(f"{model.folder}/", "")
            raise InputError(f"{model.name}: its binary cannot be loaded: {reason:.300}{needs}") from None
        try:
            if model.is_fmi2:
                self._fmu.instantiate(callbacks=_callbacks(log))
            else:
                self._fmu.instantiate(logMessage=lambda _environment, status, _category, text: log(status, text))
        except Fault:
            raise
        except Exception:
            raise Fault(f"gave no instance{needs}") from None
        # Other categories trace every call.
        if wanted := [one.name for one in description.logCategories if (one.name or "").startswith("logStatus")]:
            with suppress(Fault, fmpy.fmi1.FMICallException):
                self._fmu.setDebugLogging(True, wanted)

    def setter(self, ports: Sequence[tuple[int, Port]]) -> Callable[[Sequence[Any]], None]:
        """Return a function that gives each port's variable the value at the port's place in a list."""
        groups = self._groups("Set", ports)

        def set_values(raws: Sequence[Any]) -> None:
            for function, arguments, array, places, kind in groups:
                values = [raws[place] for place in places]
                array[:] = [text.encode(errors="replace") for text in values] if kind is str else values
                function(*arguments)

        return set_values

    def getter(self, ports: Sequence[Port]) -> Callable[[], list[Any]]:
        """Return a function that reads the variables of these ports."""
        groups = self._groups("Get", list(enumerate(ports)))

        def get_values() -> list[Any]:
            raws: list[Any] = [None] * len(ports)
            for function, arguments, array, places, kind in groups:
                function(*arguments)
                for place, value in zip(places, array[:], strict=True):
                    raws[place] = (value or b"").decode(errors="replace") if kind is str else kind(value)
            return raws

        return get_values

    def _groups(self, verb: str, ports: Sequence[tuple[int, Port]]) -> list[tuple[Any, Any, Any, list[int], type]]:
        """One call for each type, with its arrays made once."""
        module, prefix, enumeration = (fmi2, "fmi2", "Integer") if self._is_fmi2 else (fmi3, "fmi3", "Int64")
        by_type: dict[str, list[tuple[int, Port]]] = {}
        for place, port in ports:
            by_type.setdefault(port.variable.key.type.replace("Enumeration", enumeration), []).append((place, port))
        groups = []
        for name, same in by_type.items():
            references = (ctypes.c_uint * len(same))(*(port.variable.key.valueReference for _, port in same))
            array = (getattr(module, prefix + name) * len(same))()
            arguments = (self._fmu.component, references, len(same), array, *(() if self._is_fmi2 else (len(same),)))
            function = getattr(self._fmu, prefix + verb + name)
            groups.append((function, arguments, array, [place for place, _ in same], same[0][1].variable.type))
        return groups

    def initialize(self, set_inputs: Callable[[], None]) -> None:
        """Go through the initialization mode. The clock starts at 0, which many FMUs take for granted."""
        if self._is_fmi2:
            self._fmu.setupExperiment()
        self._fmu.enterInitializationMode()
        set_inputs()
        self._fmu.exitInitializationMode()

    def step(self, from_s: float, step_s: float) -> None:
        """Do one communication step."""
        answer = self._fmu.doStep(from_s, step_s, not self._goes_back)
        if not self._is_fmi2 and answer[1]:
            raise Fault("asked to end the simulation")

    def state(self) -> bytes:
        """Return the FMU's whole state."""
        state = self._of_state("get")()
        serialized: bytes = self._of_state("serialize")(state)
        self._of_state("free")(state)
        return serialized

    def set_state(self, serialized: bytes) -> None:
        """Return to a state that `state` gave."""
        state = ctypes.c_void_p()
        self._of_state("deSerialize" if self._is_fmi2 else "deserialize")(serialized, state)
        self._of_state("set")(state)
        self._of_state("free")(state)

    def _of_state(self, verb: str) -> Any:
        return getattr(self._fmu, f"{verb}FMUstate" if self._is_fmi2 else f"{verb}FMUState")

    def end(self, terminate: bool) -> None:
        """Free the instance. The binary stays loaded, as its process is about to end."""
        if terminate:
            self._fmu.terminate()
        (self._fmu.fmi2FreeInstance if self._is_fmi2 else self._fmu.fmi3FreeInstance)(self._fmu.component)


def _callbacks(log: Callable[[int, bytes | None], None]) -> Any:
    callbacks = fmi2.fmi2CallbackFunctions()
    callbacks.logger = fmi2.fmi2CallbackLoggerTYPE(
        lambda _environment, _name, status, _category, text: log(status, text)
    )
    callbacks.allocateMemory = fmi2.fmi2CallbackAllocateMemoryTYPE(fmpy.calloc)
    callbacks.freeMemory = fmi2.fmi2CallbackFreeMemoryTYPE(fmpy.free)
    with suppress(ImportError, OSError):  # it fills in a message's printf arguments, on the platforms that have it
        from fmpy.logging import addLoggerProxy

        addLoggerProxy(ctypes.byref(callbacks))
    return callbacks
