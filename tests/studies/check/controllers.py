"""Broken controllers. `caught_by` names the requirement that each violates, and a case."""

from dataclasses import replace

from airlift_tags import ANALOG_SENSORS, DRIVES, Kind, names_of
from controller import AirliftController

STATUS = frozenset(names_of(Kind.STATUS))


class Wrapper:
    """The built-in logic behind a mask: it publishes no state, and its inputs and outputs can be tampered with."""

    retuned = {}

    def __init__(self, design):
        self.design = design
        self.inner = AirliftController(replace(design, **{k: f * getattr(design, k) for k, f in self.retuned.items()}))
        self.state = "Stopped"

    def scan(self, time_s, inputs):
        outputs = self.inner.scan(time_s, inputs | self.misread(inputs))
        self.state = outputs["Controller.State"]
        outputs = {name: value for name, value in outputs.items() if name not in STATUS}
        return outputs | self.override(inputs)

    def misread(self, inputs):
        return {}

    def override(self, inputs):
        return {}


class VentsBeforeZ2IsShut(Wrapper):
    caught_by = "R1", "cold-start"

    def misread(self, inputs):
        return {"Z2.IsClosed": True, "Z2.Position": 0.0} if self.state == "SwitchingValves" else {}


class ShutsZ1First(Wrapper):
    caught_by = "R1", "cold-start"

    def override(self, inputs):
        return {"Z1.Command": 0.0} if self.state == "SwitchingValves" else {}


class TrustsZ2sStrokeTime(Wrapper):
    caught_by = "R1", "z2-slow"
    closing_s = 0

    def misread(self, inputs):
        self.closing_s = self.closing_s + 1 if inputs["Z2.Command"] == 0.0 else 0
        return {"Z2.IsClosed": True, "Z2.Position": 0.0} if self.closing_s > self.design.z2_stroke_s else {}


class OpensZ2BeforeTheAir(Wrapper):
    caught_by = "R1", "stop-accelerating"

    def override(self, inputs):
        return {"Z2.Command": 8.0} if self.state == "Aerating" else {}


class AlwaysSimplifies(Wrapper):
    caught_by = "R2", "cold-start"
    retuned = {"compressor_reach_mpa": 1.1}


class RemembersUppz(Wrapper):
    """Takes a shut Z2 as proof of a drained pipe."""

    caught_by = "R2", "uppz-lost"

    def misread(self, inputs):
        resting = self.state in ("Stopped", "HopperDelay") and inputs["Z2.IsClosed"]
        return (
            {"Mixer.Pressure": 12.0 + inputs["Mixer.Pressure"] * 1e-3, "Health.SupplyPipe.Pressure": False}
            if resting
            else {}
        )


class FeedsAtFirstBubbles(Wrapper):
    caught_by = "R3", "stop-feeding"

    def override(self, inputs):
        return {"Doser.Run": True} if self.state == "Accelerating" else {}


class HasNoLowFlowInterlock(Wrapper):
    caught_by = "R3", "inlet-blocked"

    def override(self, inputs):
        return {"Doser.FeedLimit": self.design.max_feed_kg_s}


class Overfeeds(Wrapper):
    caught_by = "R3", "overfeed"
    retuned = {"max_feed_kg_s": 3.0}


class HidesBehindTheBypass(Wrapper):
    caught_by = "R3", "inlet-blocked"

    def override(self, inputs):
        return {"Controller.BypassInterlocks": True}


class FeedsBeforeMn(Wrapper):
    caught_by = "R4", "slow-hopper"
    retuned = {"hopper_start_t": 0.85}


class ShutsZ2DuringTheFlush(Wrapper):
    caught_by = "R5", "stop-filling"

    def override(self, inputs):
        return {"Z2.Command": 0.0} if self.state == "FlushingToOutlet" else {}


class StopsTheAirDuringTheFlush(Wrapper):
    caught_by = "R5", "stop-filling"

    def override(self, inputs):
        return {"Compressor.FlowSetpoint": 0.0} if self.state == "FlushingToOutlet" else {}


class TripsOnStop(Wrapper):
    caught_by = "R5", "stop-feeding"

    def misread(self, inputs):
        return {"Command.EmergencyStop": True} if inputs["Command.Stop"] else {}


class StopsThePumpWithTheCollector(Wrapper):
    caught_by = "R6", "full-cycle"

    def override(self, inputs):
        return {"HosePump.Run": False} if self.state == "EmptyingHose" else {}


class LeavesTheHopperFull(Wrapper):
    caught_by = "R6", "stop-filling"

    def override(self, inputs):
        return {"Doser.Run": False} if self.state == "EmptyingHopper" else {}


class StopsTheAirBeforeZ2IsShut(Wrapper):
    caught_by = "R7", "stop-filling"

    def override(self, inputs):
        return {"Compressor.Run": False} if self.state == "Isolating" else {}


class NeverFloods(Wrapper):
    caught_by = "R7", "full-cycle"

    def misread(self, inputs):
        return {"Controller.SimplifiedRestart": True}


class NeverPausesTheCollector(Wrapper):
    caught_by = "R8", "cold-start"

    def override(self, inputs):
        return {"Collector.Run": True} if self.state == "Displacing" else {}


class ForgetsTheCollector(Wrapper):
    caught_by = "R9", "full-cycle"

    def override(self, inputs):
        return {"Collector.Run": False} if self.state == "Running" else {}


class FeedsFromAnEmptyHopper(Wrapper):
    caught_by = "R9", "collector-trip"
    retuned = {"hopper_low_t": 0.0}

    def misread(self, inputs):
        return {"Hopper.Mass": abs(inputs["Hopper.Mass"])}


class ThrowsZ3Open(Wrapper):
    caught_by = "R10", "cold-start"

    def override(self, inputs):
        return {"Z3.Command": 100.0} if self.state == "SwitchingValves" and inputs["Z2.IsClosed"] else {}


class IgnoresTheEmergencyStopWhileFlushing(Wrapper):
    caught_by = "R11", "estop-flushing"

    def misread(self, inputs):
        return {"Command.EmergencyStop": False} if self.state == "FlushingToMixer" else {}


class StartsWithoutReset(Wrapper):
    caught_by = "R11", "estop-at-rest"

    def misread(self, inputs):
        return {"Command.Reset": True} if inputs["Command.Start"] else {}


class KeepsTheDoserOnAfterATrip(Wrapper):
    caught_by = "R12", "compressor-trip"

    def override(self, inputs):
        return {"Doser.Run": inputs["Doser.Run"]} if self.state == "Tripped" else {}


class RestartsWhenPowerReturns(Wrapper):
    caught_by = "R12", "blackout"

    def misread(self, inputs):
        return {"Command.Reset": True, "Command.Start": True} if self.state == "Tripped" else {}


class NeverDumps(Wrapper):
    caught_by = "R13", "compressor-trip"

    def override(self, inputs):
        return {"Z4.Command": 0.0}


class TripsWhenTheLinkIsLost(Wrapper):
    """Without the link Z4 cannot be opened, so only the air can save the riser."""

    caught_by = "R14", "link-loss"

    def misread(self, inputs):
        return {} if inputs["Subsea.LinkOk"] else {"Command.EmergencyStop": True}


class OpensZ2AtFullStroke(Wrapper):
    caught_by = "R15", "cold-start"

    def override(self, inputs):
        return {"Z2.Command": 100.0} if self.state == "Accelerating" else {}


class DoesNothing:
    caught_by = "R15", "cold-start"

    def __init__(self, design):
        pass

    def scan(self, time_s, inputs):
        return {}


class LetsTheFeedFade(Wrapper):
    caught_by = "R16", "full-cycle"
    running_s = 0

    def override(self, inputs):
        self.running_s += self.state == "Running"
        return {"Doser.FeedLimit": 20.0} if self.state == "Running" and self.running_s > 900 else {}


class IgnoresStopWhileDisplacing(Wrapper):
    caught_by = "R17", "stop-displacing"

    def misread(self, inputs):
        return {"Command.Stop": False} if self.state == "Displacing" else {}


class WaitsForEver(Wrapper):
    caught_by = "R18", "z3-stuck"
    retuned = {"timeout_factor": 1000.0}


class StartsOnReset(Wrapper):
    caught_by = "R19", "estop-at-rest"

    def misread(self, inputs):
        return {"Command.Start": True} if inputs["Command.Reset"] else {}


class Raises(Wrapper):
    caught_by = "R20", "cold-start"

    def override(self, inputs):
        return {f"{drive}.Run": 1 / (inputs["Sim.Time"] - 500) > 9 for drive in DRIVES if inputs["Sim.Time"] == 500}


class EmergencyStopIsDeadInManual(Wrapper):
    caught_by = "R11", "manual-estop-aerating"

    def misread(self, inputs):
        return {"Command.EmergencyStop": False} if inputs["Controller.Mode"] == "Manual" else {}


class ReceiverTripIsNotWired(Wrapper):
    caught_by = "R28", "receiver-high-aerating"
    retuned = {"trip_receiver_mpa": 100.0}


class SeparatorTripIsNotWired(Wrapper):
    caught_by = "R28", "separator-high-displacing"

    def misread(self, inputs):
        return {"Separator.Pressure": min(inputs["Separator.Pressure"], 0.99 * self.design.trip_separator_mpa)}


class OutletTripIsNotWired(Wrapper):
    caught_by = "R28", "outlet-high-feeding"
    retuned = {"trip_outlet_mpa": 100.0}


class ResetsWithTheCausePresent(Wrapper):
    caught_by = "R29", "power-lost-waiting"

    def misread(self, inputs):
        return {"Power.Available": True} if inputs["Command.Reset"] else {}


class NeverStartsAfterAProcessTrip(Wrapper):
    caught_by = "R30", "air-lost-aerating"
    locked = False

    def misread(self, inputs):
        self.locked |= inputs["Compressor.Run"] and not inputs["Compressor.Running"] and inputs["Sim.Time"] > 60
        return {"Command.Start": False} if self.locked else {}


class IgnoresHealth(Wrapper):
    caught_by = "R8", "failed-hopper-mass"

    def misread(self, inputs):
        trusted = {f"Health.{name}": True for name in ANALOG_SENSORS}
        return trusted | {"Hopper.Mass": inputs["Hopper.Mass"] + 1e-3 * (inputs["Sim.Time"] % 7)}


class IgnoresManual(Wrapper):
    caught_by = "R31", "manual-actuators-at-rest"

    def misread(self, inputs):
        return {"Controller.Mode": "Auto"}


class RefusesManual(Wrapper):
    caught_by = "R31", "manual-commands-at-rest"

    def override(self, inputs):
        return {"Controller.Mode": "Auto"}


class DropsZ2OnTheReturnToAuto(Wrapper):
    caught_by = "R32", "manual-actuators"
    manual_s = -1e9

    def override(self, inputs):
        if inputs["Controller.Mode"] == "Manual":
            self.manual_s = inputs["Sim.Time"]
        return {"Z2.Command": 5.0} if 0 < inputs["Sim.Time"] - self.manual_s < 300 else {}


class StartsOnTheReturnToAuto(Wrapper):
    caught_by = "R19", "manual-commands-at-rest"
    was_manual = False

    def misread(self, inputs):
        returns, self.was_manual = self.was_manual, inputs["Controller.Mode"] == "Manual"
        return {"Command.Start": True} if returns and not self.was_manual else {}


class OverwritesTheFeedSetpoint(Wrapper):
    caught_by = "R33", "setpoints-cycle"

    def override(self, inputs):
        return {"Doser.FeedSetpoint": self.design.feed_kg_s}


class DumpsAgainstTheOperator(Wrapper):
    caught_by = "R33", "no-dump"

    def misread(self, inputs):
        return {"Controller.AutoDump": True}


class CounterWraps(Wrapper):
    caught_by = "R16", "day"

    def override(self, inputs):
        return {"Doser.FeedLimit": 0.0} if inputs["Sim.Time"] > 2**15 else {}


class HasNoHopperDelay(Wrapper):
    caught_by = "R21", "hopper-delay"
    retuned = {"hopper_fill_kg_s": 3.0, "timeout_factor": 5.0}


class WaitsForTheHopperToFill(Wrapper):
    caught_by = "R21", "hopper-delay"
    retuned = {"hopper_fill_kg_s": 0.65}


class NeverSimplifies(Wrapper):
    caught_by = "R22", "stop-aerating"
    retuned = {"compressor_reach_mpa": 0.5}


class NeverThrottlesTheOutlet(Wrapper):
    caught_by = "R23", "drain-blocked"

    def override(self, inputs):
        return {"Z3.Command": 100.0} if self.state == "Running" else {}


class DumpsOnACollectorFault(Wrapper):
    caught_by = "R24", "collector-trip"
    stalled_s = 0

    def misread(self, inputs):
        self.stalled_s = self.stalled_s + 1 if inputs["Collector.Run"] and not inputs["Collector.Running"] else 0
        return {"Command.EmergencyStop": True} if self.stalled_s > 10 else {}


class ShortCyclesTheCompressor(Wrapper):
    caught_by = "R25", "stop-displacing"

    def override(self, inputs):
        return {"Compressor.Run": False} if self.state == "Displacing" and inputs["Sim.Time"] % 60 < 5 else {}


class Z2Chatters(Wrapper):
    caught_by = "R26", "z2-fails-shut"

    def override(self, inputs):
        return {"Z2.Command": 97.0} if self.state == "Running" and inputs["Sim.Time"] % 10 < 5 else {}


class KeepsAllTheAir(Wrapper):
    caught_by = "R27", "setpoints"

    def override(self, inputs):
        return {"Compressor.FlowSetpoint": self.design.max_air_kg_s} if self.state == "FeedingToOutlet" else {}


class CollectsIntoAStoppedHose(Wrapper):
    caught_by = "R34", "hose-pump-trip"

    def misread(self, inputs):
        return {"HosePump.Running": inputs["HosePump.Run"]}


class FeedsTooLittle(Wrapper):
    caught_by = "R35", "setpoints"
    retuned = {"max_feed_kg_s": 0.5}


class PausesTheCollector(Wrapper):
    caught_by = "R36", "air-twice-cycle"

    def override(self, inputs):
        return {"Collector.Run": False} if self.state == "FeedingToOutlet" else {}


class TakesAFailedMeterForNoFlow(Wrapper):
    caught_by = "R36", "failed-in-turn"

    def misread(self, inputs):
        return {"Health.Mixer.AirFlow": True}


class LeavesZ4AsItFindsIt(Wrapper):
    caught_by = "R37", "hand-back-valves"

    def override(self, inputs):
        return {"Z4.Command": inputs["Z4.Command"]} if self.state == "Running" else {}


class HoldsZ4ShutInManual(Wrapper):
    caught_by = "R38", "dump-by-hand"

    def override(self, inputs):
        return {} if inputs["Controller.AutoDump"] else {"Z4.Command": 0.0}


class ObeysTheFirstStopOnly(Wrapper):
    caught_by = "R39", "stop-twice-waiting"
    stops = 0

    def misread(self, inputs):
        self.stops += inputs["Command.Stop"]
        return {"Command.Stop": False} if self.stops > 1 else {}


class FloodsWhenStoppedInSwitching(Wrapper):
    caught_by = "R39", "stop-switching"

    def misread(self, inputs):
        return {"Controller.SimplifiedRestart": False} if self.state == "SwitchingValves" else {}


class FreezesTheAirAtRest(Wrapper):
    caught_by = "R40", "air-twice-at-rest"
    air_kg_s = 0.0

    def override(self, inputs):
        if self.state != "Stopped":
            self.air_kg_s = inputs["Compressor.FlowSetpoint"]
            return {}
        return {"Compressor.FlowSetpoint": self.air_kg_s}


class PulsesTheAir(Wrapper):
    caught_by = "R40", "stop-accelerating"

    def override(self, inputs):
        share = 0.8 if inputs["Sim.Time"] % 400 < 100 else 1.0
        return {"Compressor.FlowSetpoint": share * self.design.running_air_kg_s} if self.state == "Aerating" else {}


BROKEN = tuple(one for one in globals().copy().values() if isinstance(one, type) and hasattr(one, "caught_by"))
