"""The protective trips: their causes, how long each must last, and the safe state that follows."""

import math

from airlift_tags import DRIVES, State
from airlift_tags.design import Design, is_surging

from . import conditions, tuning
from .context import CARRYING, Context

POWER_LOST = "main power is lost"
COMPRESSOR_STOPPED = "the compressor has stopped"
RECEIVER_OVERPRESSURE = "overpressure in the receiver"
SEPARATOR_OVERPRESSURE = "overpressure in the separator"
OUTLET_BLOCKED = "overpressure under Z3: the outlet is blocked"
FLOW_TOO_SLOW = "the flow is too slow to carry the nodules"
NO_CHOKE = "Z3 does not close, so it cannot hold the surge back"
NO_FLOW = "no water is lifted"

# The longest delays. That of a slow flow is shorter on a plant whose nodules pack sooner.
DELAYS_S = {
    POWER_LOST: 0.0,
    COMPRESSOR_STOPPED: tuning.COMPRESSOR_TRIP_S,
    RECEIVER_OVERPRESSURE: tuning.RECEIVER_TRIP_S,
    SEPARATOR_OVERPRESSURE: tuning.OUTLET_TRIP_S,
    OUTLET_BLOCKED: tuning.OUTLET_TRIP_S,
    FLOW_TOO_SLOW: tuning.SLOW_FLOW_TRIP_S,
    NO_CHOKE: tuning.NO_CHOKE_TRIP_S,
    NO_FLOW: tuning.NO_FLOW_TRIP_S,
}

DRIVES_OFF = {f"{drive}.Run": False for drive in DRIVES}

_LIFTING = CARRYING | {State.ACCELERATING}


def standing_cause(context: Context) -> str:
    """Return the cause that forbids a reset or a start, if one is present."""
    inputs, design, bad = context.inputs, context.design, context.signals.bad
    if not inputs["Power.Available"]:
        return POWER_LOST
    receiver_mpa, separator_high = inputs["Receiver.Pressure"], inputs["Separator.Pressure"] > design.trip_separator_mpa
    if bad:
        if "Receiver.Pressure" in bad:  # Z1 joins it to the top of the pipe
            receiver_mpa = 0.0 if "Outlet.Pressure" in bad or context.is_shut("Z1") else inputs["Outlet.Pressure"]
        if "Separator.Pressure" in bad:
            separator_high = context.above("Outlet.AirFlow", tuning.OVERLOADING_VENT_AIR * design.vent_air_kg_s)
    if receiver_mpa > design.trip_receiver_mpa:
        return RECEIVER_OVERPRESSURE
    return SEPARATOR_OVERPRESSURE if separator_high else ""


def spare_s(design: Design) -> float:
    """Return how long Z4 may stay shut once the flow has stopped. If negative, it must set off that much before.

    The nodules of the supply pipe fall onto its foot, and Z4 must be open before their bed is a plug.
    """
    bore_m = math.sqrt(4.0 * design.supply_kg_m / (math.pi * tuning.SEA_KG_M3))
    plug_kg = tuning.PLUG_BORES * bore_m * tuning.BED_DENSITY * design.supply_kg_m
    falling_kg_s = design.feed_kg_s * design.settling_m_s / (design.running_velocity_m_s - design.settling_m_s)
    return plug_kg / falling_kg_s - design.z4_stroke_s


def _delay_s(cause: str, design: Design) -> float:
    if cause != FLOW_TOO_SLOW:
        return DELAYS_S[cause]
    return min(max(spare_s(design), tuning.SHORTEST_SLOW_FLOW_TRIP_S), DELAYS_S[cause])


def _present_causes(context: Context) -> list[str]:
    inputs, present = context.inputs, []
    if standing := standing_cause(context):
        at_rest = context.state == State.STOPPED and not any(inputs[name] for name in DRIVES_OFF)
        if not (at_rest and standing == POWER_LOST):
            present.append(standing)
    if inputs["Compressor.Run"] and not inputs["Compressor.Running"]:
        present.append(COMPRESSOR_STOPPED)
    if _outlet_is_blocked(context):
        present.append(OUTLET_BLOCKED)
    if context.state == State.AERATING and _choke_fails(context):
        present.append(NO_CHOKE)
    if _watch_the_load(context) and _flow_is_failing(context):
        present.append(FLOW_TOO_SLOW)
    stalled = context.signals.outlet_velocity < context.design.trip_velocity_m_s
    if stalled and context.state in CARRYING and not context.memory.manual and _flow_is_failing(context):
        present.append(NO_FLOW)
    return present


def _outlet_is_blocked(context: Context) -> bool:
    """Tell whether air from the mixer has no way out. A pressure that came through Z1 is meant."""
    inputs, latches = context.inputs, context.interlocks
    if "Outlet.Pressure" in context.signals.bad:
        high = context.is_shut("Z3")
    else:
        high = inputs["Outlet.Pressure"] > context.design.trip_outlet_mpa
    latches.displaced = high and (latches.displaced or inputs["Z1.Command"] > 0.0)
    choked_off = context.state == State.ACCELERATING and inputs["Z3.Command"] < tuning.END_OF_TRAVEL_PERCENT
    if high and context.state not in CARRYING and is_surging(context.design, inputs) and not choked_off:
        return False
    if context.memory.manual:
        return high and not latches.displaced and inputs["Compressor.Run"]
    return high and context.state in _LIFTING


def _choke_fails(context: Context) -> bool:
    """Tell whether Z3, once it has opened, stays far more open than the choke asks."""
    widest = context.inputs["Z3.Command"] + tuning.CHOKE_LAG_PERCENT
    return context.memory.step > 0 and not context.memory.manual and context.above("Z3.Position", widest)


def _watch_the_load(context: Context) -> bool:
    """Note and tell whether the flow has been carrying nodules. One that is being revived after a trip has not."""
    latches, state = context.interlocks, context.state
    if not context.tracker.laden:
        latches.carried = False
    elif not context.memory.manual:
        latches.carried = state in CARRYING or (latches.carried and state == State.ACCELERATING)
    elif not latches.carried:
        latches.carried = state in CARRYING or context.signals.feeding or conditions.carrying_flow(context)
    return latches.carried


def _flow_is_failing(context: Context) -> bool:
    """Tell whether the flow is too slow, or will be before Z4 can open. One meter alone is not believed."""
    design, signals = context.design, context.signals
    if signals.velocity >= design.feed_velocity_m_s:
        return False
    lead_s = max(_delay_s(FLOW_TOO_SLOW, design) - spare_s(design), 0.0)
    if signals.velocity - lead_s * signals.slowing_m_s2 >= design.trip_velocity_m_s:
        return False
    # Water goes on leaving the outlet long after the inlet has shut, so a flow that has only fallen off counts.
    if signals.outlet_velocity < tuning.FALLEN_OUTLET_VELOCITY * design.running_velocity_m_s:
        return True
    return _runs_shut(context, "Z2") or _runs_shut(context, "Z3")


def _runs_shut(context: Context, valve: str) -> bool:
    """Tell whether a valve is more shut than open: against its command or, in Manual, by it."""
    command = 100.0 if context.memory.manual else context.inputs[f"{valve}.Command"]
    return context.below(f"{valve}.Position", tuning.RUN_SHUT * command) or context.is_shut(valve)


def due_cause(context: Context) -> str:
    """Time the causes for one more scan, and return the first that has outlasted its delay, if any has."""
    if context.state == State.TRIPPED or (context.state == State.STOPPED and not context.memory.manual):
        return ""
    present, before = _present_causes(context), context.interlocks.lasted_s
    if not present and not before:
        return ""
    # An absent cause counts down, not back to nothing, or a noisy reading would put the trip off for ever.
    lasted_s = {cause: lasted - context.dt for cause, lasted in before.items() if lasted > context.dt}
    lasted_s |= {cause: before.get(cause, 0.0) + context.dt for cause in present}
    context.interlocks.lasted_s = lasted_s
    return next((cause for cause, lasted in lasted_s.items() if lasted > _delay_s(cause, context.design)), "")


def make_safe(context: Context, cause: str) -> None:
    """Stop all drives and shut Z1 and Z2. The first cause stays on record until a reset."""
    context.outputs |= DRIVES_OFF | {"Z1.Command": 0.0, "Z2.Command": 0.0}
    context.outputs["Controller.TripCause"] = context.outputs["Controller.TripCause"] or cause
    context.interlocks.lasted_s, context.interlocks.carried = {}, False
