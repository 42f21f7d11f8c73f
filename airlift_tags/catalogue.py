"""The one I/O list. Ranges are those of the largest plant that a plant file may describe."""

from collections.abc import Iterator
from dataclasses import replace

from airlift_tags.alarms import ALARMS
from airlift_tags.model import Kind, Role, Tag
from airlift_tags.sensor import Instrument, Sensor
from airlift_tags.spelling import suggestion
from airlift_tags.states import STATE_NAMES, Showing

VALVES = {
    "Z1": "air valve to the top of the lift pipe",
    "Z2": "sea inlet valve",
    "Z3": "outlet valve",
    "Z4": "dump valve at the foot of the riser",
}
DRIVES = {"Compressor": "compressor", "Collector": "collector", "HosePump": "hose pump", "Doser": "doser"}

MAX_AIR_KG_S = 200.0
MAX_SOLIDS_KG_S = 600.0
MAX_HOPPER_T = 2000.0
MAX_COUNT = 2**31 - 1

_ON_THE_SEABED = ("Z2", "Z4", "Collector", "HosePump", "Doser")  # of the valves and drives


def _limit_switches(valve: str) -> Iterator[Sensor]:
    for name, state in (("IsOpen", "fully open"), ("IsClosed", "shut")):
        yield Sensor(f"{valve}.{name}", f"Limit switch: the {VALVES[valve]} is {state}", subsea=valve in _ON_THE_SEABED)


# A link of the plant gives each sensor's true value, under the same name.
_SENSORS = (
    *(Sensor(f"{valve}.Position", f"Opening of the {title}", Instrument.POSITION, "%", 0, 100, valve in _ON_THE_SEABED)
      for valve, title in VALVES.items()),
    Sensor("Compressor.AirFlow", "Air delivered by the compressor", Instrument.FLOW, "kg/s", 0, MAX_AIR_KG_S),
    Sensor("Compressor.Power", "Shaft power of the compressor", Instrument.DRIVE_SIGNAL, "kW", 0, 200_000),
    Sensor("Receiver.Pressure", "Pressure in the air receiver on deck", Instrument.PRESSURE, "MPa", 0, 60),
    Sensor("Mixer.AirFlow", "Air entering the riser at the mixer", Instrument.FLOW, "kg/s", 0, 2 * MAX_AIR_KG_S),
    Sensor("Mixer.Pressure", "Pressure in the riser at the mixer", Instrument.PRESSURE, "MPa", 0, 80),
    Sensor("Mixer.SolidsFlow", "Nodules rising past the mixer", Instrument.SOLIDS_FLOW, "kg/s", -2000, 2000),
    Sensor("SupplyPipe.Velocity", "Upward velocity in the supply pipe", Instrument.VELOCITY, "m/s", -30, 30),
    Sensor("SupplyPipe.Pressure", "Pressure at the foot of the riser, just above Z2",
           Instrument.PRESSURE, "MPa", 0, 120, subsea=True),
    Sensor("Outlet.Pressure", "Pressure at the top of the lift pipe, just under Z3", Instrument.PRESSURE, "MPa", 0, 60),
    Sensor("Outlet.AirFlow", "Air leaving through Z3", Instrument.FLOW, "kg/s", 0, 5000),
    Sensor("Outlet.WaterFlow", "Water leaving through Z3", Instrument.FLOW, "kg/s", 0, 20_000),
    Sensor("Outlet.SolidsFlow", "Nodules leaving through Z3", Instrument.SOLIDS_FLOW, "kg/s", 0, 2000),
    Sensor("Separator.Pressure", "Pressure in the separator", Instrument.PRESSURE, "MPa", 0, 10),
    # Its range goes past the overflow, or a full vessel would read as still as a frozen transmitter.
    Sensor("Separator.Level", "Water and nodules in the separator; it overflows at 100", Instrument.LEVEL, "%", 0, 105),
    Sensor("Hose.SolidsFlow", "Nodules leaving the hose for the hopper",
           Instrument.SOLIDS_FLOW, "kg/s", 0, 2000, subsea=True),
    Sensor("Hose.Velocity", "Velocity in the hose", Instrument.VELOCITY, "m/s", 0, 15, subsea=True),
    Sensor("Hopper.Mass", "Nodules in the hopper", Instrument.WEIGHT, "t", 0, MAX_HOPPER_T, subsea=True),
    Sensor("Doser.Speed", "Speed of the doser's screw", Instrument.DRIVE_SIGNAL, "%", 0, 120, subsea=True),
    Sensor("Doser.SolidsFlow", "Nodules fed into the supply pipe",
           Instrument.SOLIDS_FLOW, "kg/s", 0, MAX_SOLIDS_KG_S, subsea=True),
    *(switch for valve in VALVES for switch in _limit_switches(valve)),
    *(Sensor(f"{drive}.Running", f"The {title}'s motor is running", subsea=drive in _ON_THE_SEABED)
      for drive, title in DRIVES.items()),
    Sensor("Subsea.LinkOk", "The data link to the seabed equipment works"),
    Sensor("Power.Available", "Main power is on"),
)  # fmt: skip
SENSORS = {sensor.name: sensor for sensor in _SENSORS}


def _sensors() -> Iterator[Tag]:
    return (sensor.tag for sensor in _SENSORS)


def _operator(name: str, kind: Kind, description: str, unit: str = "", high: float | None = None) -> Tag:
    if high is None:
        return Tag(name, bool, kind, description, write_role=Role.OPERATOR)
    return Tag(name, float, kind, description, unit, 0.0, high, write_role=Role.OPERATOR)


def _controls() -> Iterator[Tag]:
    for valve, title in VALVES.items():
        yield _operator(f"{valve}.Command", Kind.OUTPUT, f"Wanted opening of the {title}", "%", 100.0)
    for drive, title in DRIVES.items():
        yield _operator(f"{drive}.Run", Kind.OUTPUT, f"Run the {title}")
    yield _operator("Collector.RateTrim", Kind.OUTPUT, "Collector's rate, as a share of its own pace", "%", 150.0)
    yield _operator("Doser.FeedLimit", Kind.OUTPUT, "Cap on the feed setpoint", "kg/s", MAX_SOLIDS_KG_S)
    yield _operator(
        "Compressor.FlowSetpoint", Kind.SETPOINT, "Wanted air flow; each stage presets it", "kg/s", MAX_AIR_KG_S
    )
    yield _operator("Doser.FeedSetpoint", Kind.SETPOINT, "Wanted feed of nodules", "kg/s", MAX_SOLIDS_KG_S)
    yield Tag(
        "Controller.Mode", str, Kind.SETPOINT, "Who drives the actuators", choices=("Auto", "Manual"),
        write_role=Role.OPERATOR,
    )  # fmt: skip
    yield _operator("Controller.SimplifiedRestart", Kind.SETPOINT, "Stop so that the simplified restart is possible")
    yield _operator("Controller.AutoDump", Kind.SETPOINT, "Open the dump valve Z4 on a trip under load")
    yield _operator("Controller.BypassInterlocks", Kind.SETPOINT, "Switch off feed, air and hopper interlocks")
    yield _operator("Command.Start", Kind.COMMAND, "Start the plant")
    yield _operator("Command.Stop", Kind.COMMAND, "Empty, flush and stop the plant")
    yield _operator("Command.EmergencyStop", Kind.COMMAND, "Trip the plant at once")
    yield _operator("Command.Reset", Kind.COMMAND, "Leave Tripped, once the cause has gone")


def _status() -> Iterator[Tag]:
    status = Kind.STATUS
    yield Tag("Controller.State", str, status, "Stage of the start and stop algorithm")
    yield Tag("Controller.StateCode", int, status, "The state as a number", "", 0, len(STATE_NAMES) - 1, STATE_NAMES)
    yield Tag("Controller.WaitingFor", str, status, "What the present stage waits for")
    yield Tag("Controller.TimeoutIn", float, status, "Time until the present wait runs out; 0 if none", "s", 0, 1e7)
    yield Tag("Controller.LastRefusal", str, status, "The last refused command, and why")
    yield Tag("Controller.HopperDelay", float, status, "Hopper delay tP of the latest start", "s", 0, 1e7)
    yield Tag("Controller.HopperDelayLeft", float, status, "What is left of tP", "s", 0, 1e7)
    yield Tag("Controller.StartKind", str, status, "The latest start: full or simplified")
    yield Tag("Controller.Interlock", str, status, "The interlock that is acting, if any")
    yield Tag("Controller.BadSensors", str, status, "Sensors that the controller distrusts")
    yield Tag("Controller.TripCause", str, status, "First-out cause of the trip")
    yield Tag("Controller.RiserSolids", float, status, "Nodules in the riser, estimated from the meters", "t", 0, 5000)
    yield Tag("Controller.Heartbeat", int, status, "An external controller changes this to show life", "", 0, MAX_COUNT)


def _session() -> Iterator[Tag]:
    session, instructor = Kind.SESSION, Role.INSTRUCTOR
    yield Tag("Sim.Time", float, session, "Simulated time", "s", 0, 1e9)
    yield Tag("Sim.Speed", float, session, "Simulated seconds a real second", "", 0.01, 1e6, write_role=instructor)
    yield Tag("Sim.Frozen", bool, session, "The simulation is paused", write_role=instructor)
    yield Tag("Sim.Scan", int, session, "Number of the scan whose inputs are shown", "", 0, MAX_COUNT)
    yield Tag(
        "Sim.ScanDone", int, session, "Lock-step: write Sim.Scan + 1 here, after the outputs, to advance one scan",
        "", 0, MAX_COUNT, write_role=Role.OPERATOR,
    )  # fmt: skip
    yield Tag(
        "Sim.Case", int, session, "Changes when the plant is put in a new state: an external controller starts afresh",
        "", 0, MAX_COUNT,
    )  # fmt: skip
    yield Tag(
        "Sim.CaseDone", int, session, "A PLC copies Sim.Case here with its outputs: those of another case do not act",
        "", 0, MAX_COUNT, write_role=Role.OPERATOR,
    )  # fmt: skip
    yield Tag(
        "Sim.Playback", int, session, "Whether a recording plays, and whether the simulation has departed from it",
        "", 0, len(Showing) - 1, tuple(one.name.capitalize() for one in Showing),
    )  # fmt: skip


def _alarms() -> Iterator[Tag]:
    yield Tag("Alarms.ActiveCount", int, Kind.ALARM, "Alarms that are active and not shelved", "", 0, 1000)
    yield Tag("Alarms.UnackedCount", int, Kind.ALARM, "Alarms that await acknowledgement", "", 0, 1000)
    for name, alarm in ALARMS.items():
        yield Tag(f"Alarm.{name}.Active", bool, Kind.ALARM, alarm.message)
        yield _operator(f"Alarm.{name}.Acked", Kind.ALARM, f"Acknowledged (write true): {alarm.message}")
        yield _operator(f"Alarm.{name}.Shelved", Kind.ALARM, f"Shelved (true shelves for an hour): {alarm.message}")


def _truths() -> Iterator[Tag]:
    for sensor in _sensors():
        yield replace(sensor, name=f"Truth.{sensor.name}", kind=Kind.TRUTH, description=f"Truth: {sensor.description}")
    for name, unit, low, high, description in (
        ("Riser.SolidsMass", "t", 0, 5000, "Nodules in the riser"),
        ("Riser.WaterLevelDepth", "m", -200, 8000, "Depth below the sea surface at which the riser's water begins"),
        ("Riser.BedHeight", "m", 0, 8000, "Length of packed nodules in the riser"),
        ("AirLine.WaterLevelDepth", "m", -200, 8000, "Depth below the sea surface of the water in the air line"),
        ("Hose.Deposit", "%", 0, 100, "Share of the hose's bore that settled nodules fill"),
        ("Separator.Overflow", "t", 0, 1e9, "Water and nodules spilled on deck so far"),
        ("Solids.Lifted", "t", 0, 1e9, "Nodules delivered to the separator so far"),
        ("Solids.Dumped", "t", 0, 1e9, "Nodules lost from the riser so far"),
        ("Solids.Spilled", "t", 0, 1e9, "Nodules lost over the hopper's rim so far"),
        ("Compressor.Energy", "kWh", 0, 1e12, "Energy used by the compressor so far"),
    ):
        yield Tag(f"Truth.{name}", float, Kind.TRUTH, description, unit, float(low), float(high))
    yield Tag("Truth.Riser.Plugged", bool, Kind.TRUTH, "A packed bed fills the riser's bore")


ANALOG_SENSORS = tuple(sensor.name for sensor in _SENSORS if sensor.instrument is not Instrument.SWITCH)
_HEALTH = [Tag(f"Health.{name}", bool, Kind.HEALTH, f"{name} reports no failure") for name in ANALOG_SENSORS]

TAGS: dict[str, Tag] = {
    tag.name: tag for tag in (*_sensors(), *_controls(), *_status(), *_session(), *_HEALTH, *_alarms(), *_truths())
}


def names_of(*kinds: Kind) -> tuple[str, ...]:
    """List the tags of these kinds, in the order of the I/O list."""
    return tuple(name for name, tag in TAGS.items() if tag.kind in kinds)


def describe_unknown(name: str) -> str:
    """The message for a name that is no tag, with the nearest one."""
    hint = suggestion(name, TAGS, "`airlift tags` lists them")
    return f"unknown tag {name[:100]!r}; {hint}"
