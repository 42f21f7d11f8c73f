"""The conditions of the alarms for services, drives and valves."""

from airlift_engine.alarms.condition import AlarmCondition, switch
from airlift_engine.alarms.evidence import VALVE_BAND_PERCENT, Evidence
from airlift_tags import VALVES, State
from airlift_tags.sensor_watch import Inputs

SERVICES_LOST = ("PowerLost", "LinkLost")
VALVE_FAULTS = tuple(f"{valve}Fault" for valve in VALVES)


def services() -> dict[str, AlarmCondition]:
    """Return the conditions for power, link, controller and drives."""
    drive_tags = tuple(
        f"{drive}.{part}" for drive in ("Doser", "HosePump", "Collector", "Compressor") for part in ("Run", "Running")
    )

    def drive_disobeys(
        doser_run: bool, doser: bool, pump_run: bool, pump: bool, collector_run: bool, collector: bool,
        compressor_run: bool, compressor: bool,
    ) -> bool:  # fmt: skip
        seabed = doser != doser_run or pump != pump_run or collector != collector_run
        return seabed or (compressor and not compressor_run)

    return {
        "PowerLost": switch("Power.Available is false", ("Power.Available",), lambda available: not available),
        "LinkLost": switch("Subsea.LinkOk is false", ("Subsea.LinkOk",), lambda link_ok: not link_ok),
        "ControllerLost": AlarmCondition(text="an external controller's heartbeat has stopped", excess=None),
        "OutputOutOfRange": AlarmCondition(text="a PLC's output or setpoint has been clamped", excess=None),
        "Trip": switch("the state is Tripped", ("Controller.State",), lambda state: state == State.TRIPPED),
        "CompressorStopped": switch(
            "the compressor should run and does not",
            ("Compressor.Run", "Compressor.Running"),
            lambda run, running: run and not running,
            delay_s=1.0,
            held_in=(State.TRIPPED,),  # the trip takes the command away
            explained_by=("PowerLost",),
        ),
        "DriveFault": switch(
            "a seabed drive's feedback differs from its command, or the compressor runs on",
            drive_tags,
            drive_disobeys,
            delay_s=10.0,
            off_delay_s=10.0,
            explained_by=SERVICES_LOST,
        ),
        "InterlocksBypassed": switch("the bypass is on", ("Controller.BypassInterlocks",), bool),
    }


def valves(evidence: Evidence) -> dict[str, AlarmCondition]:
    """Return each valve's condition."""
    return {f"{valve}Fault": _valve(valve, evidence) for valve in VALVES}


def _valve(valve: str, evidence: Evidence) -> AlarmCondition:
    position, is_open, is_closed = f"{valve}.Position", f"{valve}.IsOpen", f"{valve}.IsClosed"
    nearly_open_percent = 100.0 - VALVE_BAND_PERCENT

    def faulty(values: Inputs) -> bool:
        percent: float = values[position]
        return (
            valve in evidence.lagging
            or (percent > VALVE_BAND_PERCENT if values[is_closed] else percent == 0.0)
            or (percent < nearly_open_percent if values[is_open] else percent == 100.0)
        )

    return AlarmCondition(
        text=f"over {VALVE_BAND_PERCENT:g} % from its command and closing on it at under half speed, "
        "or a limit switch contradicts the position",
        excess=faulty,
        delay_s=15.0,
        off_delay_s=60.0,
        sensors=(position,),
    )
