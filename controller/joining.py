"""Where the sequence joins a plant that the operator hands back. Each guard assumes that those above it have failed."""

from airlift_tags import DRIVES, START_STATES, State
from airlift_tags.states import CLEARING

from . import conditions, tuning
from .context import Context

_FLUSHING = (State.FLUSHING_TO_MIXER, State.FLUSHING_TO_OUTLET)


def flushing(context: Context) -> bool:
    """Tell whether a stop had come to its flush, and still has nothing else left to do."""
    busy = context.inputs["Doser.Run"] or context.inputs["HosePump.Run"]
    return context.memory.left in _FLUSHING and not busy and lifting(context)


def stopping_under_load(context: Context) -> bool:
    """Tell whether a stop has nodules to clear, and a flow to do it with."""
    loaded = context.tracker.laden or context.inputs["Doser.Run"] or context.memory.left in CLEARING
    return bool(context.memory.stopping and loaded and lifting(context))


def stopping(context: Context) -> bool:
    """Tell whether a stop was under way, or is commanded now."""
    return context.memory.stopping


def lifting_and_feeding(context: Context) -> bool:
    """Tell whether the plant is lifting, with the doser running on a flow that can carry its feed."""
    inputs, fast_enough = context.inputs, context.signals.velocity > context.design.cutoff_velocity_m_s
    return bool(inputs["Doser.Run"] and inputs["Doser.Running"] and fast_enough and lifting(context))


def lifting(context: Context) -> bool:
    """Tell whether air goes in at the mixer with the way open, or the flow still carries its load."""
    inputs = context.inputs
    if not (inputs["Compressor.Run"] and inputs["Compressor.Running"]):
        return False
    return context.interlocks.carried or bool(
        context.is_shut("Z1")
        and not context.is_shut("Z3")
        and (inputs["Z2.Command"] > 0.0 or context.tracker.laden)
        and context.signals.air_kg_s > tuning.LIFTING_AIR * context.design.running_air_kg_s
    )


def venting(context: Context) -> bool:
    """Tell whether the water has been displaced and the sea shut out, with Z1 still open."""
    displaced = context.memory.left == State.SWITCHING_VALVES or conditions.uppz_possible(context)
    inputs = context.inputs
    return bool(_goes_on(context) and displaced and inputs["Z2.Command"] == 0.0 and inputs["Z1.Command"] > 0.0)


def displacing(context: Context) -> bool:
    """Tell whether air is being pressed into the top of the pipe, or a displacement has to be finished."""
    inputs, left = context.inputs, context.memory.left
    unfinished = left == State.DISPLACING or (left == State.SWITCHING_VALVES and inputs["Z2.Command"] > 0.0)
    return bool(_goes_on(context) and (unfinished or (inputs["Compressor.Run"] and inputs["Z1.Command"] > 0.0)))


def aerating(context: Context) -> bool:
    """Tell whether air goes to the mixer, or was about to, with the sea shut out."""
    was_about_to = context.memory.left in (State.SWITCHING_VALVES, State.AERATING)
    due = context.inputs["Compressor.Run"] or (was_about_to and conditions.uppz_possible(context))
    return bool(_goes_on(context) and due and context.inputs["Z2.Command"] == 0.0)


def starting(context: Context) -> bool:
    """Tell whether a start was under way, and the operator has not switched every drive off."""
    live = any(context.inputs[f"{drive}.Run"] for drive in DRIVES)
    return context.memory.left in START_STATES and live and not context.tracker.laden


def _goes_on(context: Context) -> bool:
    return starting(context) or bool(context.inputs["Compressor.Run"] and not context.interlocks.carried)
