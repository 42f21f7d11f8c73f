"""From the truth to what the transmitters report: lag, noise, faults and range."""

import hashlib
from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from airlift_tags import ANALOG_SENSORS, SENSORS, Instrument
from hydraulics.compiled import bound, formula, kernel
from plant_model.faults import ActiveFault
from plant_model.link import Link, lag_share
from plant_model.schedule import SCAN_S
from plant_model.spec import PlantSpec
from plant_model.wiring import TRUE_NUMBERS, TRUE_SWITCHES, Wiring

_SUBSEA = {name for name, sensor in SENSORS.items() if sensor.subsea}
_ROWS = {name: row for row, name in enumerate(ANALOG_SENSORS)}

_SPIKE_CHANCE = SCAN_S / 60.0
_STRIDE = 0x9E3779B97F4A7C15  # of SplitMix64
_DRAWS_PER_SCAN = 64

# The first release numbered its sensors' noise. They keep their numbers, so that its recordings replay. Never add one.
_NUMBERED = """
    Z1.Position Z2.Position Z3.Position Z4.Position Compressor.AirFlow Compressor.Power Receiver.Pressure Mixer.AirFlow
    Mixer.Pressure Mixer.SolidsFlow SupplyPipe.Velocity SupplyPipe.Pressure Outlet.Pressure Outlet.AirFlow
    Outlet.WaterFlow Outlet.SolidsFlow Separator.Pressure Hose.SolidsFlow Hose.Velocity Hopper.Mass Doser.Speed
    Doser.SolidsFlow
"""

_TRANSMITTER = np.dtype(
    [("noise_key", np.uint64)]
    + [(name, np.float64) for name in ("share", "noise", "relative_noise", "cutoff", "low", "high", "lagged")]
    + [(name, np.float64) for name in ("offset", "extra_noise", "spike", "held")],  # what faults do
    align=True,
)


class _Response(NamedTuple):
    lag_s: float = 0.0
    noise: float = 0.0  # at any reading, in the tag's unit
    relative_noise: float = 0.0  # as a share of the reading
    cutoff: float = 0.0  # less than this shows as 0


def _responses(spec: PlantSpec) -> dict[Instrument, _Response]:
    return {
        Instrument.POSITION: _Response(),
        Instrument.PRESSURE: _Response(lag_s=1.0, noise=2e-4, relative_noise=2e-4),
        Instrument.FLOW: _Response(lag_s=2.0, relative_noise=0.005, cutoff=1e-3 * spec.compressor.nominal_kg_s),
        Instrument.SOLIDS_FLOW: _Response(lag_s=3.0, relative_noise=0.015, cutoff=1e-3 * spec.solids.feed_kg_s),
        Instrument.VELOCITY: _Response(lag_s=2.0, noise=0.003, relative_noise=0.003),
        Instrument.WEIGHT: _Response(lag_s=2.0, noise=3e-4 * spec.hopper.capacity_t),
        Instrument.LEVEL: _Response(lag_s=1.0, noise=0.2),
        Instrument.DRIVE_SIGNAL: _Response(lag_s=1.0, relative_noise=0.002, cutoff=1e-3),
    }


def _noise_key(name: str) -> int:
    """Sets a sensor's noise apart from the others'. It follows from the name alone."""
    numbered = _NUMBERED.split()
    return numbered.index(name) if name in numbered else int.from_bytes(hashlib.sha256(name.encode()).digest()[:8])


@formula
def _draw(stream: int, scan: int, key: np.uint64) -> tuple[float, float]:
    """A nearly normal number and a uniform one, which are a hash (SplitMix64) of the arguments."""
    bits = np.uint64(stream) + (np.uint64(scan * _DRAWS_PER_SCAN) + key) * np.uint64(_STRIDE)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    bits ^= bits >> np.uint64(31)
    total = 0.0
    for shift in (0, 12, 24, 36):  # four uniform draws: near enough to normal, and bounded
        total += float((bits >> np.uint64(shift)) & np.uint64(4095))
    return (total / 4095.0 - 2.0) * 3.0**0.5, float(bits >> np.uint64(48)) / 65536.0


@kernel
def _transmit(readings: NDArray[np.float64], transmitters: Any, stream: int, scan: int) -> None:
    """`readings` holds the reported values, then the true ones."""
    count = len(transmitters)
    for i in range(count):
        each = transmitters[i]
        each["lagged"] += each["share"] * (readings[count + i] - each["lagged"])
        if abs(each["lagged"]) < 1e-12:
            each["lagged"] = 0.0
        if each["held"]:
            continue
        normal, uniform = _draw(stream, scan, each["noise_key"])
        value = each["lagged"] if abs(each["lagged"]) >= each["cutoff"] else 0.0
        value += normal * (each["noise"] + each["relative_noise"] * abs(value) + each["extra_noise"]) + each["offset"]
        if uniform < _SPIKE_CHANCE:
            value += each["spike"]
        readings[i] = min(max(value, each["low"]), each["high"])


class Sensors:
    """Collects the links' true values, and writes what the sensors report into the table of tags.

    `readings` holds the numbers of READING_NAMES, and `true_switches` the Boolean Truth tags.
    """

    def __init__(self, spec: PlantSpec, wiring: Wiring, links: Collection[Link], seed: int) -> None:
        self._wiring, self._links, self._tags = wiring, links, wiring.tags
        self.readings = wiring.numbers
        self.true_switches: dict[str, bool] = {}
        self.switchings = 0  # rises whenever a switch or a sensor's health may have changed
        self._reported, self._true = np.split(self.readings, [len(ANALOG_SENSORS)])
        self._stream = int(np.random.SeedSequence(seed % 2**128).generate_state(1, np.uint64)[0] >> np.uint64(1))
        self._transmitters = np.zeros(len(ANALOG_SENSORS), _TRANSMITTER)
        responses = _responses(spec)
        for name, each in zip(ANALOG_SENSORS, self._transmitters, strict=True):
            sensor = SENSORS[name]
            response = responses[sensor.instrument]
            each["noise_key"], each["low"], each["high"] = _noise_key(name), sensor.low, sensor.high
            each["share"], each["cutoff"] = lag_share(response.lag_s * spec.sensors.lag), response.cutoff
            each["noise"] = response.noise * spec.sensors.noise
            each["relative_noise"] = response.relative_noise * spec.sensors.noise
        self._transmit = bound(_transmit, (self.readings, self._transmitters), self._stream, 0)
        self._forced: dict[str, bool | None] = {}  # faulty switches; None holds the last reading

    def settle(self) -> None:
        """Asks every link for its true values, and puts each transmitter's lag at rest on them."""
        self._true[:] = np.nan
        for link in self._links:
            link.report()
        self._read_switches()
        _check_names(
            "report", [name for name in TRUE_NUMBERS if not np.isnan(self._wiring.readings[name])], TRUE_NUMBERS
        )
        _check_names("switches", self.true_switches, TRUE_SWITCHES)
        self._transmitters["lagged"] = self._true[: len(ANALOG_SENSORS)]

    def sample(self, scan: int) -> None:
        """Ends a scan: the transmitters and the switches report."""
        wiring = self._wiring
        self._transmit(self._stream, scan)
        self._tags.update(zip(ANALOG_SENSORS, self._reported.tolist()))  # noqa: B905 (strict is slower)
        if wiring.switched:
            wiring.switched = False
            self._read_switches()
            contacts = {name: state for link in self._links for name, state in link.contacts().items()}
            for name, forced in self._forced.items():
                contacts[name] = bool(self._tags.get(name, contacts[name])) if forced is None else forced
            self._tags.update({name: state for name, state in contacts.items() if name in SENSORS})

    def _read_switches(self) -> None:
        self.switchings += 1
        for link in self._links:
            self.true_switches.update(link.switches())

    def apply_faults(self, active: list[ActiveFault], link_lost: bool, time_s: float) -> None:
        """Makes the sensors as faulty as they are at this time."""
        transmitters, stale = self._transmitters, _SUBSEA if link_lost else set()
        transmitters[["offset", "extra_noise", "spike"]] = 0.0
        transmitters["held"] = [name in stale for name in ANALOG_SENSORS]
        unhealthy = set(stale)
        forced: dict[str, bool | None] = dict.fromkeys(stale.difference(ANALOG_SENSORS))
        for each in active:
            name, kind, severity = each.fault.target, each.fault.kind, each.severity(time_s)
            if name not in _ROWS:
                if severity and name not in stale:
                    forced[name] = None if kind == "frozen" else kind == "shorted"
                continue
            transmitter = transmitters[_ROWS[name]]
            if kind == "bias":
                transmitter["offset"] += severity
            elif kind == "drift":
                transmitter["offset"] += each.drift(time_s)
            elif kind == "noise":
                transmitter["extra_noise"] = severity
            elif kind == "spike":
                transmitter["spike"] = severity
                transmitter["offset"] += severity if time_s - each.since_s <= SCAN_S else 0.0
            elif severity and kind == "frozen":
                transmitter["held"] = 1.0
            elif severity:
                transmitter["offset"] = -np.inf
                unhealthy.add(name)
        if forced != self._forced:
            self._forced, self._wiring.switched = forced, True
        for name in ANALOG_SENSORS:
            self._tags[f"Health.{name}"] = name not in unhealthy
        self.switchings += 1

    def snapshot(self) -> dict[str, Any]:
        """The noise's seed and the transmitters' lags, as plain data."""
        lagged = self._transmitters["lagged"].tolist()
        return {"stream": self._stream, "lagged": dict(zip(ANALOG_SENSORS, lagged, strict=True))}

    def restore(self, state: dict[str, Any]) -> None:
        """The inverse of `snapshot`."""
        self._stream = int(state["stream"])
        for name, lagged in state["lagged"].items():
            self._transmitters["lagged"][_ROWS[name]] = lagged


def _check_names(method: str, given: Collection[str], declared: Collection[str]) -> None:
    for name in declared:
        if name not in given:
            raise LookupError(f"{name} is in the I/O list, but no link gives its true value in `{method}`")
    for name in given:
        if name not in declared:
            raise LookupError(f"a link gives {name} in `{method}`, but the I/O list has no such sensor or Truth tag")
