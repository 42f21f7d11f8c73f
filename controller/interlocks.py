"""Protection that acts in every stage without a trip: limits on feed, collector and air, and the dump valve."""

from airlift_tags import TAGS, State

from . import tuning
from .context import CARRYING, Context
from .loops import collector_trim

_NO_FEED_LIMIT = float(TAGS["Doser.FeedLimit"].high or 0.0)
_DUMPING = frozenset((State.STOPPED, State.TRIPPED, State.ISOLATING, State.HOPPER_DELAY, State.DISPLACING))


def apply(context: Context) -> None:
    """Lay the interlocks over the outputs of the sequence, in Auto."""
    outputs = context.outputs
    outputs["Doser.FeedLimit"], pause_collector, outputs["Controller.Interlock"] = limits(context)
    outputs["Controller.RiserSolids"] = context.tracker.riser_t
    if context.state in _DUMPING:
        outputs["Z4.Command"] = 100.0 if _should_dump(context) else 0.0
    else:
        outputs["Z4.Command"], context.interlocks.dumping_by_hand = 0.0, False
    _drive_collector(context, pause_collector)
    if context.state in CARRYING and _starved_of_air(context) and not context.inputs["Controller.BypassInterlocks"]:
        context.once["Compressor.FlowSetpoint"] = context.design.running_air_kg_s
        context.once["Controller.LastRefusal"] = (
            "Compressor.FlowSetpoint overridden: too little air to carry the nodules"
        )


def limits(context: Context) -> tuple[float, bool, str]:
    """Return the feed's limit, whether the collector must pause, and the interlock to tell the operator of."""
    inputs = context.inputs
    if inputs["Controller.BypassInterlocks"]:
        return _NO_FEED_LIMIT, False, ""
    limit_kg_s, reason = _feed_limit(context)
    if limit_kg_s >= inputs["Doser.FeedSetpoint"] or not inputs["Doser.Run"]:
        reason = ""
    pause_collector = _hopper_is_high(context)
    if pause_collector and not reason and (context.memory.collecting or context.memory.manual):
        reason = "hopper high: the collector is paused"
    return limit_kg_s, pause_collector, reason


def _feed_limit(context: Context) -> tuple[float, str]:
    """Return the most that the doser may feed now, and the reason."""
    design, signals = context.design, context.signals
    if signals.air_kg_s < tuning.LIFTING_AIR * design.running_air_kg_s:
        return 0.0, "no air at the mixer: the feed is stopped"
    limit, reason = design.max_feed_kg_s, "overfeeding: the feed is held under the pipe's capacity"
    # Either witness of a slow flow is believed.
    by_outlet = tuning.OUTLET_VELOCITY_ROOM * signals.outlet_velocity
    coming = signals.velocity - design.doser_delay_s * signals.slowing_m_s2  # when the feed has answered
    if coming < design.low_velocity_m_s or by_outlet < design.low_velocity_m_s:
        velocity = min(coming, by_outlet)
        share = (velocity - design.cutoff_velocity_m_s) / (design.low_velocity_m_s - design.cutoff_velocity_m_s)
        limit, reason = min(max(share, 0.0) * design.feed_kg_s, limit), "low velocity: the feed is cut back"
    # In a stop the hopper is meant to run empty. Otherwise the feed falls to nothing at half the low mark.
    if signals.hopper_t < design.hopper_low_t and (context.memory.collecting or context.inputs["Collector.Run"]):
        starved = design.feed_kg_s * max(2.0 * signals.hopper_t / design.hopper_low_t - 1.0, 0.0)
        if starved < limit:
            limit, reason = starved, "hopper low: the feed is cut back"
    return limit, reason


def _hopper_is_high(context: Context) -> bool:
    """Latch a high hopper, counting the nodules in the hose, which would arrive even if the doser stopped now."""
    design, latches, hopper_t = context.design, context.interlocks, context.signals.hopper_t
    coming_t = context.signals.hose_kg_s * (design.hose_length_m / design.hose_velocity_m_s) * 1e-3
    if (
        hopper_t + coming_t > design.hopper_high_t
        and hopper_t + tuning.SURELY_COMING * coming_t > design.hopper_start_t
    ):
        latches.hopper_high = True
    elif latches.hopper_high and hopper_t + coming_t < (design.hopper_start_t + design.hopper_high_t) / 2.0:
        latches.hopper_high = False
    return latches.hopper_high


def _drive_collector(context: Context, paused: bool) -> None:
    inputs, outputs = context.inputs, context.outputs
    running = outputs["Collector.Run"] = bool(context.memory.collecting and not paused and inputs["HosePump.Running"])
    if _hose_would_spill(context, paused):
        (context.once if context.memory.collecting else outputs)["HosePump.Run"] = False  # in a stop, for good
    trim = collector_trim(context.signals.hopper_t, context.design) if outputs["Doser.Run"] else 100.0
    if running and not inputs["Controller.BypassInterlocks"] and "Hose.Velocity" not in context.signals.bad:
        hose_speed = inputs["Hose.Velocity"] / context.design.hose_velocity_m_s
        share = (hose_speed - tuning.HOSE_SHUT_OFF) / tuning.HOSE_BAND  # of its rate that the hose can take
        if share < 1.0:
            trim *= max(share, 0.0)
            outputs["Controller.Interlock"] = outputs["Controller.Interlock"] or "hose slow: the collector is slowed"
    outputs["Collector.RateTrim"] = trim


def _hose_would_spill(context: Context, paused: bool) -> bool:
    """Latch a collector that runs on against its pause. The hose silts, so it must wait for room in the hopper."""
    inputs, latches = context.inputs, context.interlocks
    if paused and inputs["Collector.Running"] and not inputs["Collector.Run"]:
        latches.ran_on_s += context.dt
    elif latches.ran_on_s:
        needed = inputs["Doser.Run"] or context.state == State.HOPPER_DELAY  # where the pump alone answers Start
        if needed or not paused or latches.ran_on_s <= tuning.RUNNING_ON_S:
            latches.ran_on_s = 0.0
    return latches.ran_on_s > tuning.RUNNING_ON_S


def _should_dump(context: Context) -> bool:
    """Once open, Z4 stays so until a start needs it shut: no meter shows that the last nodule has left."""
    wanted = context.tracker.laden or context.outputs["Z4.Command"] == 100.0
    return bool(wanted and context.inputs["Controller.AutoDump"]) or context.interlocks.dumping_by_hand


def _starved_of_air(context: Context) -> bool:
    """Tell whether the air is turned down so far that the flow slows. Left so, the airlift would drown."""
    design, signals = context.design, context.signals
    if context.inputs["Compressor.FlowSetpoint"] >= design.running_air_kg_s:
        return False
    # A column that grows heavy uses up the pressure in hand, so that cannot wait for a low velocity.
    heavy = signals.receiver_mpa > design.running_receiver_mpa
    slow = signals.velocity < (design.feed_velocity_m_s if heavy else design.low_velocity_m_s)
    return slow and signals.receiver_mpa < design.working_receiver_mpa  # beyond that, more air would not get in
