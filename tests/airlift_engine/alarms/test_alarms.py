"""The alarms' life after ISA-18.2, and that each one comes for its cause."""

import pytest

import airlift
from airlift_engine.alarms.system import AlarmSystem
from airlift_engine.scenario.scenario import scenario_from_dict
from airlift_engine.session.session import Session
from airlift_tags import ALARMS


class Panel:
    """The alarm system alone, over the tags of a running plant, which stand still unless a test changes them."""

    def __init__(self):
        session = Session(scenario_from_dict({"initial": "running", "plant": {"sensors": {"noise": 0}}}))
        session.step()
        self.values, self.time_s = dict(session.values), 0.0
        self.alarms = AlarmSystem(session.design, self.values)

    def wait(self, seconds, **tags):
        self.values.update({name.replace("_", "."): value for name, value in tags.items()})
        for _ in range(seconds):
            self.time_s += 1.0
            self.alarms.scan(self.time_s)
        return self.alarms.status("LowVelocity")


@pytest.fixture
def panel():
    return Panel()


def test_an_alarm_waits_out_its_delay_and_clears_only_past_its_deadband(panel):
    assert not panel.wait(12, SupplyPipe_Velocity=4.0).active
    assert not panel.wait(10, SupplyPipe_Velocity=5.0).active
    assert not panel.wait(12, SupplyPipe_Velocity=4.0).active
    assert panel.wait(10).active
    assert panel.wait(300, SupplyPipe_Velocity=4.25).active
    assert not panel.wait(130, SupplyPipe_Velocity=4.5).active


def test_a_cleared_alarm_still_awaits_acknowledgement(panel):
    panel.wait(30, SupplyPipe_Velocity=4.0)
    assert not panel.wait(130, SupplyPipe_Velocity=5.8).acked
    panel.alarms.acknowledge("LowVelocity", panel.time_s)
    assert panel.values["Alarm.LowVelocity.Acked"]
    with pytest.raises(ValueError, match="does not await"):
        panel.alarms.acknowledge("LowVelocity", panel.time_s)


def test_a_shelved_alarm_is_silent_and_returns_by_itself(panel):
    panel.alarms.shelve("LowVelocity", 0.0, 60.0)
    assert panel.wait(50, SupplyPipe_Velocity=4.0).acked
    assert panel.values["Alarms.ActiveCount"] == 0
    assert not panel.wait(20).acked
    assert panel.values["Alarms.ActiveCount"] == 1
    with pytest.raises(ValueError, match="up to"):
        panel.alarms.shelve("LowVelocity", 0.0, 9 * 3600.0)


def test_an_alarm_is_suppressed_by_the_state_and_by_a_failed_sensor(panel):
    assert not panel.wait(60, SupplyPipe_Velocity=0.0, Controller_State="Aerating").active
    assert panel.wait(30, Controller_State="Running").active
    assert not panel.wait(10, Health_SupplyPipe_Velocity=False).active


def test_a_switch_alarm_that_was_asleep_wakes_and_forgets_a_delay_that_was_cut_short(panel):
    panel.wait(30)
    for _ in range(3):
        panel.wait(4, Doser_FeedSetpoint=200.0)
        panel.wait(1, Doser_FeedSetpoint=66.0)
    assert not panel.values["Alarm.Overfeeding.Active"]
    panel.wait(6, Doser_FeedSetpoint=200.0)
    assert panel.values["Alarm.Overfeeding.Active"]


def test_a_restored_switch_alarm_clears_though_no_switch_has_changed(panel):
    panel.wait(1, Power_Available=False)
    raised = panel.alarms.snapshot()
    panel.wait(1, Power_Available=True)
    panel.wait(1, Doser_FeedSetpoint=60.0)
    panel.alarms.restore(raised)
    assert panel.values["Alarm.PowerLost.Active"]
    panel.wait(1)
    assert not panel.values["Alarm.PowerLost.Active"]


def test_a_limit_that_was_passed_outside_its_situation_counts_once_that_arises(panel):
    """Z4's position is no switch, and the velocity does not move, so nothing would wake this condition."""
    panel.wait(60, SupplyPipe_Velocity=0.0, Z4_Position=100.0, Controller_State="Tripped")
    assert not panel.values["Alarm.SolidsSettling.Active"]
    panel.wait(40, Z4_Position=0.0)
    assert panel.values["Alarm.SolidsSettling.Active"]


def fault(target, kind, value=None):
    return {"fault": {"target": target, "kind": kind} | ({} if value is None else {"value": value})}


MANUAL = {"Controller.Mode": "Manual"}
NO_DUMP = {"set": {"Controller.AutoDump": False}, "command": "EmergencyStop"}
CAUSES = {
    "Trip": {"command": "EmergencyStop"},
    "PowerLost": fault("Power", "blackout"),
    "LinkLost": fault("Subsea", "link_loss"),
    "CompressorStopped": fault("Compressor", "trip"),
    "LowVelocity": {"set": {"Compressor.FlowSetpoint": 8}},
    "SolidsSettling": NO_DUMP,
    "RiserBlocked": NO_DUMP | {"later": [{"after": "80 min", "command": "Reset"}, {"after": 5, "command": "Start"}]},
    "Inrush": {"initial": "drained", "command": "Start", "later": [{"after": "28 min", **fault("Z2", "fails_open")}]},
    "Overpressure": fault("Separator.Pressure", "bias", 1),
    "SeparatorHigh": fault("Separator", "blockage", 100),
    "OutletBlocked": {"initial": "drained", "set": MANUAL | {"Z3.Command": 0, "Compressor.Run": True}},
    "LowMixerAir": fault("AirLine", "leak"),
    "CompressorWeak": fault("Compressor", "degraded"),
    "InletBlocked": fault("Inlet", "blockage"),
    "CompressorAtLimit": fault("Mixer", "fouling", 97),
    "Overfeeding": {"set": {"Doser.FeedSetpoint": 120}},
    "NoFeed": fault("Hopper", "bridging"),
    "ExcessFeed": {"set": {"Doser.FeedSetpoint": 20}, **fault("Doser", "stuck")},
    "HopperHigh": {"set": MANUAL | {"Controller.BypassInterlocks": True}, **fault("Doser", "jam")},
    "HopperLow": fault("Field", "richer", -100),
    "HoseSlow": fault("Hose", "blockage"),
    "DriveFault": fault("Collector", "trip"),
    **{f"{valve}Fault": fault(valve, "fails_open") for valve in ("Z1", "Z4")},
    **{f"{valve}Fault": fault(valve, "degraded") for valve in ("Z2", "Z3")},
    "Refilling": {"initial": "drained", **fault("Z2", "leaking", 5)},
    "SensorFailed": fault("Hopper.Mass", "frozen"),
    "PressureMismatch": fault("Mixer.Pressure", "bias"),
    "FlowMismatch": fault("Riser", "leak"),
    "AirMismatch": fault("Mixer.AirFlow", "bias"),
    "SolidsMismatch": fault("Hose.SolidsFlow", "bias", 20),
    "SensorErratic": fault("SupplyPipe.Velocity", "noise"),
    "StepOverdue": {"initial": "cold", "command": "Start", **fault("Compressor", "degraded", 70)},
    "InterlocksBypassed": {"set": {"Controller.BypassInterlocks": True}},
}


def test_every_alarm_has_a_cause_here():
    assert set(ALARMS) - set(CAUSES) == {"ControllerLost", "OutputOutOfRange"}  # those need an external controller


@pytest.mark.parametrize("alarm", CAUSES)
def test_an_alarm_comes_for_its_cause(alarm):
    step = {"at": 30} | CAUSES[alarm]
    steps = [step, *step.pop("later", ())]
    data = {"initial": step.pop("initial", "running"), "steps": steps, "until": f"Alarm.{alarm}.Active"}
    summary = airlift.run(data | {"duration": "3 h"})
    assert summary["final"][f"Alarm.{alarm}.Active"], summary["alarms"]
