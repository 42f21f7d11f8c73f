"""Runs a suite, and decides whether the controller has passed."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from airlift_engine.errors import ControllerFailure
from airlift_engine.logic.controllers import ControllerChoice
from airlift_engine.logic.fingerprint import Fingerprint
from airlift_engine.logic.sources import file_sha256
from airlift_engine.requirements.catalogue import BREAKDOWN, Verdict
from studies.check.provenance import Scope
from studies.check.running import EXPECTATIONS, CaseResult, broken_off, run_case
from studies.check.specification import ALREADY_HELD, DEFAULT_SPECIFICATION, NOT_FORCED, Specification
from studies.check.suite import CheckCase
from studies.executors import Executor, Lost

CASE_TIMEOUT_S = 1800.0  # for a hang that nothing inside the process can break into


@dataclass(frozen=True)
class Gap:
    """Something that had to be put to the test and was not, so that the check has not passed."""

    message: str
    case: str | None = None
    requirement: str | None = None


@dataclass
class CheckResult:
    """One controller's results on a suite. The specification may also waive `expect`, and a case of the user's."""

    controller: str
    cases: Sequence[CheckCase]
    specification: Specification = DEFAULT_SPECIFICATION
    scope: Scope = field(default_factory=Scope)
    with_coverage: bool = False
    source: Fingerprint = field(default_factory=Fingerprint)  # of the controller, before the first case
    results: dict[str, CaseResult] = field(default_factory=dict)
    builtin_results: dict[str, CaseResult] = field(default_factory=dict)  # for the key figures
    cut_short: str = ""  # why the remaining cases were not run

    def run(
        self, choice: ControllerChoice, executor: Executor, advance: Callable[[str], None] = lambda _: None
    ) -> None:
        """Run the cases, the longest first. The results so far stay here whatever is raised."""
        cases = list(self.cases)
        if isinstance(choice, str):
            cases.sort(key=lambda case: -case.scenario().duration_s)
        run = partial(run_case, controller=choice, specification=self.specification)
        needed = len(cases)
        for index, result in executor.run(run, cases, CASE_TIMEOUT_S):
            name, lost = cases[index].name, isinstance(result, Lost)
            if changed := _changed_file(self.source):  # a worker finds this out by itself; this process does not
                self.cut_short = f"{changed.name} was changed while the check ran"
                return
            if isinstance(result, Lost):
                failure = ControllerFailure(f"the controller took its case down: {result.reason}")
                result = broken_off(name, failure, self.specification)
            if index < needed:
                self.results[name] = result
                advance(name)
                if result.silent or lost:  # keep just the cases that one worker would have run
                    needed, self.cut_short = index + 1, f"the controller broke down in {name}"
                    for case in cases[needed:]:
                        self.results.pop(case.name, None)
            if self.cut_short and len(self.results) == needed:
                return

    def run_builtin(self, executor: Executor) -> None:
        """Get the built-in controller's figures, to compare with."""
        cases = [case for case, _ in self.finished() if case.has_figures]
        if self.controller == "builtin":
            self.builtin_results = dict(self.results)
            return
        for index, result in executor.run(partial(run_case, specification=Specification(suite=1)), cases):
            if not isinstance(result, Lost):
                self.builtin_results[cases[index].name] = result

    def finished(self) -> list[tuple[CheckCase, CaseResult]]:
        """List the cases that have run, each with its result."""
        return [(case, self.results[case.name]) for case in self.cases if case.name in self.results]

    def violations(self) -> list[tuple[str, Verdict]]:
        """List the failed verdicts, waived or not, each with its case's name."""
        return [(case.name, finding) for case, result in self.finished() for finding in result.findings]

    def titles(self) -> dict[str, str]:
        """Return the titles of the requirements, and of the scenarios' own expectations if there are any."""
        expecting = any("expect" in case.data for case in self.cases)
        own = {EXPECTATIONS: "The scenario's own expectations are met"} if expecting else {}
        return self.specification.titles() | own

    def waives(self, name: str) -> bool:
        """Tell whether a requirement or a case is waived. A breakdown never is: it leaves the rest unjudged."""
        return name in self.specification.waived and name != BREAKDOWN

    def status(self, case: CheckCase) -> str:
        """Return passed, failed, untested or not run."""
        result = self.results.get(case.name)
        if result is None:
            return "not run"
        if any(not self.waives(one.requirement) for one in result.findings):
            return "failed"
        return "untested" if result.untested else "passed"

    def gaps(self) -> list[Gap]:
        """List what keeps the check from passing, besides its violations. Suite 1 asks for no violation alone."""
        if self.specification.suite == 1 or self.cut_short:
            return []
        gaps = [*self._untested_own_cases(), *self._untriggered_rules()]
        if not gaps and all(self.status(case) == "untested" and not self._excused(case) for case in self.cases):
            return [Gap("no case was played to its end")]
        return gaps

    @property
    def passed(self) -> bool:
        """Whether every case has run, with no violation that is not waived, and no gap."""
        statuses = {self.status(case) for case in self.cases}
        return not self.cut_short and not statuses & {"failed", "not run"} and not self.gaps()

    def _excused(self, case: CheckCase) -> bool:
        """A case that a matrix gave is waived with the cells that it was made to test."""
        cells = [rule.id for rule in self.specification.rules if case.title in rule.own_cases]
        return self.waives(case.name) or (bool(cells) and all(map(self.waives, cells)))

    def _untested_own_cases(self) -> Iterator[Gap]:
        for case, result in self.finished():
            if case.users_own and self.status(case) == "untested" and not self._excused(case):
                yield Gap(f"your case {case.name} is untested: {'; '.join(result.untested)}", case=case.name)

    def _untriggered_rules(self) -> Iterator[Gap]:
        tested = {
            one.requirement for done in self.results.values() for one in done.verdicts if one.status != "untested"
        }
        for name, place in self.specification.places().items():
            why = "" if name in tested else self.why_untested(name)
            is_due = self.scope.whole_suite or why == NOT_FORCED
            if is_due and name not in tested and why != ALREADY_HELD and not self.waives(name):
                yield Gap(f"no case triggered your rule {name} ({place}){why and f': {why}'}", requirement=name)

    def why_untested(self, name: str) -> str:
        """Return what the judge said of a user's rule that it could not put to the test, if anything."""
        verdicts = (one for _, done in self.finished() for one in done.verdicts if one.requirement == name)
        return next((one.message for one in verdicts if one.status == "untested" and one.message), "")


def _changed_file(source: Fingerprint) -> Path | None:
    hashes = {source.file: source.sha256} | {file: source.modules[name] for name, file in source.module_files.items()}
    return next((file for file, was in reversed(hashes.items()) if file and file_sha256(file) != was), None)
