"""Faults that can be ridden out, and the operator's moves, in each stage and not in production alone."""

from collections.abc import Iterator
from typing import Any

from airlift_tags import ANALOG_SENSORS, VALVES
from studies.check.cases.writer import (
    GIVEN_UP,
    HOUR_S,
    RESTED,
    CaseWriter,
    Draft,
    Stage,
    Step,
    after,
    fault,
    mode,
    then,
)

_WEIGHER = "Hopper.Mass"  # few controllers go on without it, so it fails last


def every_stage_cases(writer: CaseWriter) -> Iterator[Draft]:
    """Yield the cases that take one upset through the stages."""
    for group in (_passing_faults, _lasting_faults, _failed_transmitters, _air, _hand_backs):
        yield from group(writer)


def _passing_faults(writer: CaseWriter) -> Iterator[Draft]:
    def for_a_time(cause: dict[str, Any], seconds: float) -> list[Step]:
        return [{"fault": cause}, after(seconds, clear=cause["target"])]

    def drain(stage: Stage) -> list[Step]:
        is_fast = stage.name in ("accelerating", "flushing", "clearing")  # with no feed, more water comes up
        return for_a_time(fault("Separator", "blockage", 50 if is_fast else 60), 300)

    def inlet(_stage: Stage) -> list[Step]:
        return for_a_time(fault("Inlet", "blockage", 97.5), 200)

    def pump(stage: Stage) -> list[Step]:
        return [] if stage.stopping else for_a_time(fault("HosePump", "trip"), 90)

    # These outlast the shorter stages, so each case takes every second one.
    laden = [stage.name for stage in writer.stages.values() if stage.laden and stage.name != "running"]
    for name, words, steps_in, stages in (
        ("drain-blocked", "The drain clogs", drain, ["accelerating", *laden]),
        ("inlet-blocked", "The inlet's screen clogs", inlet, laden),
    ):
        for some in (stages[::2], stages[1::2]):
            title = f"{words} for a time while {', '.join(writer.stages[one].words for one in some)}"
            steps = [*writer.through(some, steps_in), after(120, end=True)]
            yield Draft(f"{name}-from-{some[0]}", title, writer.ready, steps, writer.cycle_s)
    yield from writer.in_every_stage("hose-pump-trip", "The hose pump trips for a time", pump)


def _lasting_faults(writer: CaseWriter) -> Iterator[Draft]:
    design = writer.design
    for name in ("feeding", "filling"):
        filling_s = (design.hopper_capacity_t - design.hopper_start_t) * 1e3 / design.feed_kg_s
        steps = [*writer.at(name, fault=fault("Doser", "jam")), after(1.5 * filling_s, end=True)]
        yield Draft(f"doser-jam-{name}", f"The doser jams while {name}", writer.ready, steps, writer.cycle_s)

    for name in ("switching", "aerating", "accelerating"):
        steps = [*writer.at(name, fault=fault("Z3", "fails_closed")), after(600, end=True)]
        base = writer.stages[name].base
        yield Draft(f"z3-fails-shut-{name}", f"Z3 runs shut while {name}", base, steps, writer.cycle_s)

    overfeed = {"Doser.FeedSetpoint": min(round(1.3 * design.capacity_kg_s), 600)}
    steps = [*writer.at("accelerating", set=overfeed), then(writer.running, command="Stop")]
    steps.append(then(writer.stages["flushing"].moment, end=True))
    title = "More feed is asked for than the pipe can lift, through a start and a stop"
    yield Draft("overfeed-cycle", title, writer.ready, steps, writer.cycle_s)


def _failed_transmitters(writer: CaseWriter) -> Iterator[Draft]:
    steps = [*writer.start]
    for tag in sorted(ANALOG_SENSORS, key=_WEIGHER.__eq__):
        failed = fault(tag, "failed")
        steps.append(then((writer.running[0], 60), fault=failed))
        steps += [after(15, clear=tag), after(30, fault=failed), after(330, clear=tag)]
    title = "Each transmitter in turn fails twice in production"
    duration_s = writer.start_s + 600 * len(ANALOG_SENSORS)
    steps += [after(60, end=True), GIVEN_UP]
    yield Draft("failed-in-turn", title, writer.ready, steps, duration_s)


def _air(writer: CaseWriter) -> Iterator[Draft]:
    design = writer.design

    def changes(*shares: float) -> list[Step]:
        spare_kg_s = design.max_air_kg_s - design.running_air_kg_s
        airs = [round(design.running_air_kg_s + share * spare_kg_s, 2) for share in shares]
        return [after(20, set={"Compressor.FlowSetpoint": air_kg_s}) for air_kg_s in airs]

    yield from writer.in_every_stage("air-twice", "The operator changes the air twice", lambda _: changes(0.2, 0.5))
    steps = [*writer.start, then(("Compressor.Run", 60), command="Stop"), *changes(0.2, 0.5)]
    steps += [then(RESTED, command="Reset"), *changes(0.2, 0.5), after(20, command="EmergencyStop")]
    steps += [*changes(0.2, 0.5), after(150, end=True)]
    title = "The operator changes the air as a start is broken off, at rest and after a trip"
    yield Draft("air-twice-at-rest", title, writer.ready, steps, writer.cycle_s)
    waiting = writer.stages["waiting"]
    steps = [{"at": 1, "set": changes(0.8)[0]["set"]}, *writer.start, *changes(0.2, 0.5), after(150, end=True)]
    yield Draft("air-before-start", "The operator sets the air, and again after Start", waiting.base, steps, HOUR_S)


def _hand_backs(writer: CaseWriter) -> Iterator[Draft]:
    def left(moves: dict[str, Any]) -> list[Step]:
        return [mode("Manual"), after(12, set=moves), after(8, **mode("Auto"))]

    def ajar(stage: Stage) -> list[Step]:
        return left({"Z4.Command": 1.5} | ({"Z1.Command": 1.5} if stage.laden else {}))

    idle = left({"Collector.Run": False, "Collector.RateTrim": 0, "HosePump.Run": False})
    yield from writer.in_every_stage(
        "hand-back-collector", "Auto gets the collector back stopped", lambda stage: [] if stage.stopping else idle
    )
    steps = [*writer.start, idle[0] | then(writer.running), *idle[1:], after(writer.stop_s, end=True)]
    title = "Auto gets the collector back stopped, in production"
    yield Draft("hand-back-collector", title, writer.ready, steps, writer.cycle_s)

    steps = writer.through([stage.name for stage in writer.stages.values() if stage.laden], ajar)
    title = "Auto gets Z1 and Z4 back ajar, in each stage under load"
    yield Draft("hand-back-valves", title, writer.ready, [*steps, after(120, end=True)], writer.cycle_s)

    moves = {f"{valve}.Command": 30 for valve in VALVES} | {"HosePump.Run": True, "Collector.RateTrim": 60}
    steps = [writer.start[0], after(10, **mode("Manual")), after(20, set=moves), after(20, set={"Collector.Run": True})]
    steps += [after(600, **mode("Auto")), after(HOUR_S, end=True)]
    title = "Actuators are left for ten minutes in Manual at rest, and Auto gets them back so"
    yield Draft("hand-back-at-rest", title, writer.cold, steps, 2 * HOUR_S)
