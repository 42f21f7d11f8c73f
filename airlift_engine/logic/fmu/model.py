"""What an FMU says of itself: whether it can run here, its step, and which of its variables meet which tags."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path
from typing import Any

import fmpy

from airlift_engine.errors import InputError
from airlift_engine.logic.fmu.archive import DESCRIPTION, unpack
from airlift_engine.logic.io_map import VISIBLE, MapRow, read_io_map, tag_key
from airlift_engine.logic.ports import Variable
from airlift_engine.logic.sources import file_sha256
from airlift_engine.logic.wiring import Wiring, wire
from airlift_engine.scenario.condition_names import DESIGN

DEFAULT_STEP_MS = 1000.0
MIN_STEP_MS = 1.0

_WHOLE = {f"Int{bits}": (-(1 << bits - 1), (1 << bits - 1) - 1) for bits in (8, 16, 32, 64)}
_WHOLE |= {f"UInt{bits}": (0, (1 << bits) - 1) for bits in (8, 16, 32, 64)}
_WHOLE |= {"Integer": _WHOLE["Int32"], "Enumeration": _WHOLE["Int32"]}
_TYPES: dict[str, type] = {"Real": float, "Float32": float, "Float64": float, "Boolean": bool, "String": str}
_TYPES |= dict.fromkeys(_WHOLE, int)


@dataclass(frozen=True)
class Model:
    """An FMU that has been unpacked and found fit. A port's `variable.key` is FMPy's description of the variable."""

    name: str
    folder: Path
    digest: str  # of the file, the map and the step
    description: Any
    wiring: Wiring
    step_ms: float

    @property
    def is_fmi2(self) -> bool:
        """Else it is FMI 3."""
        return bool(self.description.fmiVersion == "2.0")

    @property
    def can_snapshot(self) -> bool:
        """Whether it can get, set and serialize its state."""
        flags = self.description.coSimulation
        return bool(flags.canGetAndSetFMUstate and flags.canSerializeFMUstate)


def read_model(path: Path, folder: Path, cycle_ms: float | None, io_map: Path | None) -> Model:
    """Unpack the FMU into the folder, and tie its variables to tags. None of its code is run."""
    rows = read_io_map(io_map) if io_map else ()
    try:
        unpack(path, folder)
        description = _described(folder)
        _check_binary(description, folder)
        step_ms, variables = _step_ms(description, cycle_ms), _variables(description, rows)
    except InputError as error:
        raise InputError(f"{path.name}: {error}") from None
    wiring = wire(path.name, variables, rows)
    for port in wiring.inputs:
        if port.variable.key.variability == "fixed" and not port.tag.name.startswith(DESIGN):
            raise InputError(
                f"{path.name}: {port.variable.name} is a fixed parameter, but {port.tag.name} changes; make it an input"
            )
    digest = sha256(f"{file_sha256(path)} {io_map and file_sha256(io_map)} {step_ms}".encode()).hexdigest()
    return Model(path.name, folder, digest, description, wiring, step_ms)


def _described(folder: Path) -> Any:
    try:
        description = fmpy.read_model_description(str(folder), validate=False)
    except Exception as error:  # FMPy raises whatever its parsing runs into
        raise InputError(f"its {DESCRIPTION} does not follow the standard: {_fault_in(folder, error):.300}") from None
    if description.coSimulation is None:
        kind = "model exchange" if description.modelExchange else "scheduled execution"
        known = description.modelExchange or description.scheduledExecution
        raise InputError(f"it is {f'for {kind} only' if known else 'of no kind'}; export it for co-simulation")
    if description.guid is None or not (description.coSimulation.modelIdentifier or "").isidentifier():
        raise InputError(f"its {DESCRIPTION} lacks a valid modelIdentifier, or the guid or instantiationToken")
    return description


def _fault_in(folder: Path, error: Exception) -> str:
    """The schema names the line, which a mere exception does not."""
    try:
        fmpy.read_model_description(str(folder))
    except Exception as invalid:
        return str(getattr(invalid, "problems", [error])[0])
    return str(error)


def _check_binary(description: Any, folder: Path) -> None:
    platform = fmpy.platform if description.fmiVersion == "2.0" else fmpy.platform_tuple
    library = f"binaries/{platform}/{description.coSimulation.modelIdentifier}{fmpy.sharedLibraryExtension}"
    if not (folder / library).is_file():
        others = sorted({file.parent.name for file in folder.glob("binaries/*/*")} - {platform})
        has = f"only for {', '.join(others):.200}" if others else "nor for any other"
        raise InputError(f"it has no binary for this platform ({library}), {has}; export or compile it for {platform}")


def _step_ms(description: Any, cycle_ms: float | None) -> float:
    """Every step has the same size, so an FMU that cannot vary it is content. Its own size is the default then."""
    flags = description.coSimulation
    internal_ms = _milliseconds(getattr(flags, "fixedInternalStepSize", None))
    if cycle_ms is None:
        cycle_ms = DEFAULT_STEP_MS
        if not flags.canHandleVariableCommunicationStepSize:
            cycle_ms = (
                internal_ms or _milliseconds(getattr(description.defaultExperiment, "stepSize", None)) or cycle_ms
            )
        elif internal_ms and not _is_multiple(cycle_ms, internal_ms):
            cycle_ms = internal_ms
        if cycle_ms < MIN_STEP_MS:
            raise InputError(f"its step of {cycle_ms:g} ms is under {MIN_STEP_MS:g} ms; give a multiple as --cycle-ms")
    if internal_ms and not _is_multiple(cycle_ms, internal_ms):
        raise InputError(f"it has a fixed step of {internal_ms:g} ms, and --cycle-ms {cycle_ms:g} is no multiple of it")
    return cycle_ms


def _milliseconds(seconds: str | float | None) -> float:
    try:
        value = round(1000.0 * float(seconds or 0.0), 9)
    except ValueError:
        value = math.nan
    if not 0.0 <= value < math.inf:
        raise InputError(f"its {DESCRIPTION} gives the step size {seconds!r:.40}")
    return value


def _is_multiple(step_ms: float, of_ms: float) -> bool:
    return math.isclose(step_ms, round(step_ms / of_ms) * of_ms)


def _variables(description: Any, rows: Sequence[MapRow]) -> list[Variable]:
    variables, mapped = [], {row.target.partition("[")[0].lower() for row in rows if row.tag}
    for one in description.modelVariables:
        if one.causality not in ("input", "output", "parameter"):
            continue
        if one.type not in _TYPES or getattr(one, "dimensions", None):
            if tag_key(one.name) in VISIBLE or one.name.lower() in mapped:
                raise InputError(f"{one.name} is an array, a clock or binary data; a tag is a single value")
            continue
        kind, is_output = _TYPES[one.type], one.causality == "output"
        items = getattr(one.declaredType, "items", ()) if one.type == "Enumeration" else ()
        try:
            choices = tuple((item.name, int(item.value)) for item in items)
            start = one.start in ("true", "1") if kind is bool else one.start and kind(one.start)
        except (TypeError, ValueError):
            raise InputError(f"its {DESCRIPTION} gives {one.name} a value that is no {one.type}") from None
        variables.append(
            Variable(
                one.name,
                kind,
                reads=not is_output,
                writes=is_output,
                settable=not is_output,
                limits=_WHOLE.get(one.type),
                single=one.type == "Float32",
                choices=choices,
                initial=start,
                key=one,
            )
        )
    return variables
