"""The acceptance suite: which cases it has, and which of them a user has named."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from airlift_engine.errors import InputError
from airlift_engine.requirements import LATEST_SUITE, MAX_JUDGED_S
from airlift_engine.scenario.fields import format_duration
from airlift_engine.scenario.scenario import Scenario, builtin_names, load_scenario, scenario_from_dict
from airlift_tags.spelling import suggestion
from studies.check.cases.commands import command_cases
from studies.check.cases.every_stage import every_stage_cases
from studies.check.cases.failures import failure_cases
from studies.check.cases.first import first_cases
from studies.check.cases.manual import manual_cases
from studies.check.cases.second_time import second_time_cases
from studies.check.cases.trips import trip_cases
from studies.check.cases.writer import CaseWriter
from studies.check.machine import machine_cases

_ADDED = {  # by each suite, to those before it
    1: (first_cases,),
    2: (command_cases, trip_cases, manual_cases, failure_cases),
    3: (second_time_cases, every_stage_cases),
}
_WITH_FIGURES = ("full-cycle", "slow-hopper")
# Between them they call on every requirement.
_QUICK = (
    "cold-start", "estop-at-rest", "estop-aerating", "z2-fails-shut", "collector-trip", "stop-filling", "hopper-delay",
    "setpoints", "repeated-commands-cycle", "receiver-high-aerating", "separator-high-displacing", "power-lost-waiting",
    "air-lost-feeding", "manual-estop-aerating", "manual-actuators", "failed-hopper-mass", "dump-by-hand",
    "air-twice-at-rest",
)  # fmt: skip


@dataclass(frozen=True)
class CheckCase:
    """One named scenario of the suite, as plain data."""

    name: str
    data: dict[str, Any]  # a scenario file's keys, with the plant file merged in
    has_figures: bool = False
    users_own: bool = False  # a scenario or a cause that the user gave, which is meant to be put to the test
    ends_on_violation: bool = False  # it is not played out once it has failed

    @property
    def title(self) -> str:
        """What the case tries, in a line."""
        return self.data["title"]

    def scenario(self) -> Scenario:
        """Build the case's scenario."""
        return scenario_from_dict(self.data)


def _written(writer: CaseWriter, suite: int) -> Iterator[tuple[str, dict[str, Any]]]:
    for group in (group for edition, groups in _ADDED.items() if edition <= suite for group in groups):
        for draft in group(writer):
            minutes = round(min(draft.duration_s, MAX_JUDGED_S) / 60)
            yield draft.name, {"title": draft.title, **draft.base, "duration": 60 * minutes, "steps": draft.steps}


def suite_cases(
    names: Sequence[str] = (),
    plant_file: Path | str | None = None,
    *,
    with_machine: bool = False,
    suite: int = LATEST_SUITE,
    quick: bool = False,
) -> list[CheckCase]:
    """The whole suite, or the named cases. A name may also be a built-in scenario's, or a scenario file.

    `with_machine` adds the cases that lead the built-in state machine through its remaining transitions.
    `quick` takes a short choice in place of the whole suite.
    """
    writer = CaseWriter(scenario_from_dict({}, plant_file).spec, suite)
    known = dict(_written(writer, suite)) | (dict(machine_cases(writer.design)) if with_machine else {})
    first_names = {draft.name for draft in first_cases(writer)}
    cases: dict[str, CheckCase] = {}
    for name in dict.fromkeys(names or ([name for name in _QUICK if name in known] if quick else known)):
        if name.lower() in known:
            data = scenario_from_dict(known[name.lower()], plant_file).to_dict()
            has_figures, is_derived = bool(names) or name in _WITH_FIGURES, name.lower() not in first_names
            cases[name.lower()] = CheckCase(name.lower(), data, has_figures, ends_on_violation=is_derived)
            continue
        scenario = _users_scenario(name, plant_file, [*known, *builtin_names()], own_states=not with_machine)
        free = next(one for one in _numbered(scenario.name) if one not in cases and one not in known)
        cases[free] = CheckCase(free, scenario.to_dict(), has_figures=True, users_own=True)
    return list(cases.values())


def _numbered(name: str) -> Iterator[str]:
    yield name
    yield from (f"{name}-{number}" for number in range(2, 10_000))


def _users_scenario(name: str, plant_file: Path | str | None, known: list[str], own_states: bool) -> Scenario:
    if name.lower() not in known and not Path(name[:4000]).suffix and not Path(name[:200]).is_file():
        hint = suggestion(name, known, "`airlift check --list` lists them")
        raise InputError(f"unknown case or scenario {name!r:.80}; {hint}")
    scenario = load_scenario(name, plant_file, own_states=own_states)
    if scenario.duration_s > MAX_JUDGED_S:
        raise InputError(f"{name}: a judged scenario lasts at most {format_duration(MAX_JUDGED_S)}")
    return scenario
