"""Each command and setting a second time in the same stage. A flag that is never cleared shows only then."""

from collections.abc import Iterator

from airlift_engine.requirements.limits import READY_S
from studies.check.cases.writer import HOUR_S, RESTED, CaseWriter, Draft, Step, after, mode, then
from studies.check.stage_conditions import AT_REST

_DUMP_SHARE = 0.7  # of `falling_s`: logic that cannot see the last nodule leave waits with a reserve


def second_time_cases(writer: CaseWriter) -> Iterator[Draft]:
    """Yield the cases that repeat an order in a later start or stop."""
    for group in (_emergency_stops, _stops, _settings):
        yield from group(writer)


def _emergency_stops(writer: CaseWriter) -> Iterator[Draft]:
    end, duration_s = after(60, end=True), 2 * (writer.start_s + writer.stop_s) + writer.falling_s + READY_S
    ready_s = max(_DUMP_SHARE * writer.falling_s, READY_S)
    dumped = f"duration({AT_REST}) > {ready_s:.0f} and {writer.conditions.riser_empty}"
    for stage in writer.stages.values():
        if stage.laden and stage.name != "running":
            steps = writer.at(stage.name, command="EmergencyStop")
            steps += [*writer.restart((dumped, 0)), *steps[len(writer.start) :], end]
            title = f"Emergency stop while {stage.words}, and again after the next start"
            yield Draft(f"estop-twice-{stage.name}", title, stage.base, steps, duration_s)

    blowing = ("Compressor.Run", 60)
    ways: tuple[tuple[str, str, list[Step]], ...] = (
        ("isolating", "as a start is broken off", [then(blowing, command="Stop")]),
        ("in-manual", "in Manual", [then(blowing, **mode("Manual"))]),
    )
    for name, words, lead in ways:
        halt = [*lead, after(15, command="EmergencyStop"), after(30, **mode("Auto"))]
        steps = [*writer.start, *halt, *writer.restart(), *halt, end]
        yield Draft(
            f"estop-twice-{name}", f"Emergency stop {words}, and the next time", writer.ready, steps, duration_s
        )

    # The long waits are for a command that was wrongly kept, and acts later.
    steps = [after(20, command="Reset"), after(10, command="EmergencyStop"), after(700, command="Start")]
    steps += [after(20, command=command) for command in ("Reset", "EmergencyStop", "Start")]
    steps += [after(120, command="Reset"), after(20, command="Stop"), after(20, command="Start")]
    steps.append(after(HOUR_S / 2 + 300, end=True))
    title = "Emergency stop twice at rest; then Reset, Stop and Start"
    yield Draft("estop-twice-at-rest", title, writer.ready, steps, writer.start_s)


def _stops(writer: CaseWriter) -> Iterator[Draft]:
    for name in ("waiting", "displacing", "aerating", "accelerating", "filling"):
        stage = writer.stages[name]
        moment = ("Compressor.Run", 60) if name in ("displacing", "aerating") else stage.moment
        steps = [{"at": 1, "set": {"Controller.SimplifiedRestart": stage.base != writer.cold}}]
        steps += [*writer.at(name, command="Stop"), then(RESTED, command="Start"), then(moment, command="Stop")]
        steps.append(after(writer.limits.starting_s + 60, end=True) if stage.laden else then((AT_REST, 60), end=True))
        title, duration_s = f"Stop while {stage.words}, and in the next start", 2 * (writer.start_s + writer.stop_s)
        yield Draft(f"stop-twice-{name}", title, stage.base, steps, duration_s + READY_S)

    steps = [*writer.start, then(writer.stages["accelerating"].moment, set={"Controller.SimplifiedRestart": False})]
    steps += [after(60, command="Stop"), then(RESTED, command="Start"), then(writer.running, end=True)]
    yield Draft("cold-start-twice", "Two full starts", writer.cold, steps, 2 * writer.start_s + writer.stop_s + READY_S)


def _settings(writer: CaseWriter) -> Iterator[Draft]:
    def off_on_off(stage: str, tag: str) -> list[Step]:
        return [*writer.at(stage, set={tag: False}), after(10, set={tag: True}), after(10, set={tag: False})]

    for name in ("displacing", "accelerating"):
        steps = [*off_on_off(name, "Controller.SimplifiedRestart"), after(15, command="Stop")]
        steps.append(then((AT_REST, 2.0 * writer.limits.strokes_s), end=True))
        base, title = writer.stages[name].base, f"The kind of stop is changed three times while {name}"
        yield Draft(f"flooded-stop-twice-{name}", title, base, steps, writer.start_s + writer.stop_s)

    steps = [*off_on_off("feeding", "Controller.AutoDump"), after(15, command="EmergencyStop")]
    visit = [after(30, **mode("Manual")), after(15, set={"Z4.Command": 100}), after(40, set={"Z4.Command": 0})]
    steps += [*visit, after(20, **mode("Auto"))] * 2
    steps += [after(30, command="Reset"), after(60, end=True)]
    title = "AutoDump is switched off twice, and the operator dumps a tripped plant by hand"
    yield Draft("dump-by-hand", title, writer.ready, steps, writer.start_s + HOUR_S)
