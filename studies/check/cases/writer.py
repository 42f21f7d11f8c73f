"""What cases are written with: the stages of a cycle, the usual steps, and the times that follow from the plant."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from airlift_engine.requirements.limits import DISTURBED_SLACK, READY_S
from airlift_engine.scenario.design import design_for
from plant_model.spec import PlantSpec
from studies.check.stage_conditions import AT_REST, StageConditions

Step = dict[str, Any]
Moment = tuple[str, float]  # a condition, and the seconds to wait once it holds

HOUR_S = 3600
RESTED: Moment = (AT_REST, READY_S)
GIVEN_UP: Step = {"when": f"duration({AT_REST}) > {READY_S:g}", "end": True}  # for a case that needs a running plant
SWITCHED_ON = "HosePump.Run or Compressor.Run"


@dataclass(frozen=True)
class Draft:
    """A case, before it is checked as a scenario."""

    name: str
    title: str
    base: dict[str, Any]  # its initial condition, and what differs in its plant
    steps: list[Step]
    duration_s: float  # at most: its last step usually ends it


@dataclass(frozen=True)
class Stage:
    """A stage of the cycle, and the way there."""

    name: str
    base: dict[str, Any]
    lead: list[Step]
    moment: Moment
    laden: bool = False
    stopping: bool = False

    @property
    def words(self) -> str:
        """The stage, to follow "while" in a title."""
        return self.name.replace("-", " the ")


StepsIn = Callable[[Stage], list[Step]]  # the first is taken at the stage's moment


def then(moment: Moment, **action: Any) -> Step:
    """A step that follows the one before it, at this moment."""
    return {"then": moment[0], "after": round(moment[1]), **action}


def after(seconds: float, **action: Any) -> Step:
    """A step that follows the one before it by so many seconds."""
    return {"after": round(seconds), **action}


def fault(target: str, kind: str, value: float | None = None) -> dict[str, Any]:
    """A fault, as a step has it."""
    return {"target": target, "kind": kind} | ({} if value is None else {"value": float(f"{value:.4g}")})


def mode(name: str) -> dict[str, Any]:
    """The action that selects Auto or Manual."""
    return {"set": {"Controller.Mode": name}}


class CaseWriter:
    """Knows one plant, whose design gives the cases their thresholds and durations."""

    def __init__(self, spec: PlantSpec, suite: int) -> None:
        self.design = design = design_for(spec.model_copy(update={"controller": {}}))
        self.conditions = conditions = StageConditions(spec, design)
        self.limits = limits = conditions.limits
        self.start_s = limits.start_s(0.0) + 600
        self.stop_s = limits.stop_s(design.hopper_capacity_t, design.feed_kg_s) + 600
        self.disturbed_stop_s = DISTURBED_SLACK * self.stop_s
        self.cycle_s = self.start_s + self.disturbed_stop_s
        self.falling_s = 2.0 * design.water_depth_m / design.settling_m_s
        # Sound logic may power up tripped.
        self.start = (
            [{"at": 0, "command": "Start"}]
            if suite == 1
            else [{"at": 5, "command": "Reset"}, {"at": 15, "command": "Start"}]
        )
        self.cold = {"initial": "cold"}
        # The quickest way into production: a drained pipe, and a hopper that holds Mn already.
        self.ready = {"initial": "drained", "plant": {"hopper": {"initial_t": 1.01 * design.hopper_start_t}}}
        self.uppz_s = limits.airlift_s(0.75 * design.compressor_reach_mpa)  # about that of a drained pipe
        self.running = conditions.of_start["running"] if suite == 1 else (conditions.delivering, 90)
        self.stages = {stage.name: stage for stage in self._stages()}

    def slow_hopper(self, filled: float, filling_s: float, initial: str = "drained") -> dict[str, Any]:
        """A plant whose hopper holds this share of Mn, and takes so long for the rest."""
        mn_t = self.design.hopper_start_t
        rate_kg_s = float(f"{(1.0 - filled) * mn_t * 1e3 / filling_s:.2g}")
        return {"initial": initial, "plant": {"hopper": {"initial_t": filled * mn_t, "fill_rate_kg_s": rate_kg_s}}}

    def _stages(self) -> Iterator[Stage]:
        conditions = self.conditions
        yield Stage("waiting", self.slow_hopper(0.5, 1.25 * self.uppz_s), self.start, (SWITCHED_ON, 30))
        for name, moment in conditions.of_full_start.items():
            yield Stage(name, self.cold, self.start, moment)
        for name, moment in (conditions.of_start | {"running": self.running}).items():
            yield Stage(name, self.ready, self.start, moment, laden=name not in ("aerating", "accelerating"))
        stop = [*self.start, then(conditions.of_start["filling"], command="Stop")]
        shutting = (f"Z2.Command == 0 and {conditions.riser_empty}", 5)
        for name, moment in (conditions.of_stop | {"isolating": shutting}).items():
            yield Stage(name, self.ready, stop, moment, laden=name != "isolating", stopping=True)

    def at(self, stage: str, **action: Any) -> list[Step]:
        """The steps that lead to a stage, and do this there."""
        return [*self.stages[stage].lead, then(self.stages[stage].moment, **action)]

    def aftermath(self, for_s: float = 600) -> Step:
        """Ends the case once the riser is empty, plugged, or falling into an open dump valve."""
        dumping = f"Truth.Z4.IsOpen and Truth.SupplyPipe.Velocity < {self.design.settling_m_s:.3g}"
        return then((f"{self.conditions.riser_empty} or Truth.Riser.Plugged or ({dumping})", for_s), end=True)

    def restart(self, moment: Moment = RESTED) -> list[Step]:
        """Reset and Start."""
        return [then(moment, command="Reset"), after(10, command="Start")]

    def _along(self, names: Iterable[str], steps_in: StepsIn) -> Iterator[Step]:
        for stage in map(self.stages.__getitem__, names):
            if steps := steps_in(stage):
                yield from (steps[0] | then(stage.moment), *steps[1:])

    def through(self, names: Sequence[str], steps_in: StepsIn) -> list[Step]:
        """The steps of a simplified start and a stop, which do something in each of these stages."""
        starting, stopping = ([one for one in names if self.stages[one].stopping == side] for side in (False, True))
        stop = then((self.conditions.delivering, 300), command="Stop")
        return [GIVEN_UP, *self.start, *self._along(starting, steps_in), stop, *self._along(stopping, steps_in)]

    def in_every_stage(self, name: str, title: str, steps_in: StepsIn) -> Iterator[Draft]:
        """Two cases that between them do something harmless in each stage, and go on to the end of the cycle."""
        steps = [*self.start, *self._along(self.conditions.of_full_start, steps_in)]
        steps.append(then(self.stages["accelerating"].moment, end=True))
        yield Draft(f"{name}-full-start", f"{title}, in a full start", self.cold, steps, self.start_s)
        steps = [*self.start, *self._along(("waiting", *self.conditions.of_start), steps_in)]
        steps += [after(600, command="Stop"), *self._along(self.conditions.of_stop, steps_in)]
        steps.append(then((AT_REST, 1000), end=True))
        base = self.stages["waiting"].base
        yield Draft(f"{name}-cycle", f"{title}, in each stage of a cycle", base, steps, self.cycle_s)
