"""Fixtures for a user's own tests. pytest loads this in every run, so the emulator is imported only when asked for."""

import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import pytest

from airlift.hidden_packages import explaining_hidden_packages

_Names = str | Path | Sequence[str | Path] | None  # one, or several


def pytest_addoption(parser: pytest.Parser) -> None:
    """Add the option and the ini key that choose the suite's edition."""
    text = "edition of the acceptance suite for airlift_check and airlift_case; 1 is that of release 0.1.0"
    parser.getgroup("airlift").addoption("--airlift-suite", metavar="N", help=text)
    parser.addini("airlift_suite", text)


def pytest_generate_tests(metafunc: pytest.Metafunc) -> None:
    """A test that takes `airlift_case` is run with the name of each case of the acceptance suite."""
    if "airlift_case" in metafunc.fixturenames:
        with explaining_hidden_packages():
            from studies.check.suite import suite_cases

        metafunc.parametrize("airlift_case", [case.name for case in suite_cases(suite=_edition(metafunc.config))])


@pytest.fixture
def airlift_check(pytestconfig: pytest.Config) -> Callable[..., dict[str, Any]]:
    """airlift_check(controller, *cases, plant=, suite=, waive=, rules=, matrix=, quick=, cycle_ms=, io_map=).

    This is `airlift check`. It fails the test if the check does not pass, and else returns the check's JSON.
    """
    with explaining_hidden_packages():
        from airlift.cli.check import planned_check
        from airlift_engine.logic.controllers import inspect_controller
        from airlift_engine.logic.fingerprint import fingerprint
        from airlift_engine.logic.naming import kind_of, with_options
        from studies.check import wording
        from studies.check.document import document
        from studies.executors import Executor

    def check(
        controller: str | Path | Callable[..., Any],
        *cases: str | Path,
        plant: str | Path | None = None,
        suite: int | None = None,
        waive: _Names = None,
        rules: _Names = None,
        matrix: _Names = None,
        quick: bool = False,
        cycle_ms: float | None = None,
        io_map: str | Path | None = None,
    ) -> dict:
        __tracebackhide__ = True
        controller = with_options(controller, cycle_ms, io_map)
        if kind_of(controller) in ("external", "opcua"):
            pytest.fail("an external controller is judged by the command `airlift check`", pytrace=False)
        for note in inspect_controller(controller):
            warnings.warn(note, stacklevel=2)
        outcome = planned_check(
            controller if isinstance(controller, str) else getattr(controller, "__name__", "controller"),
            _listed(cases),
            None if plant is None else Path(plant),
            _edition(pytestconfig, suite),
            _listed(waive),
            [Path(file) for file in _listed(rules)],
            [Path(file) for file in _listed(matrix)],
            quick,
        )
        outcome.source = fingerprint(controller)
        outcome.run(controller, Executor())
        if outcome.passed:
            outcome.run_builtin(Executor())
        report = document(outcome)
        for one in report["waivers"]:
            print(f"Waived: {one['id']} {one['title']}; {wording.waiver(report, one)}")
        untested = all(case["status"] == "untested" and not case["users_own"] for case in report["cases"])
        if cases and untested and not outcome.passed:
            pytest.skip("; ".join(f"{one['name']} is untested: {one['untested'][0]}" for one in report["cases"]))
        if not outcome.passed:
            lines = [*wording.violation_lines(report), *(gap["message"] for gap in report["gaps"]), outcome.cut_short]
            pytest.fail("\n".join(filter(None, lines)), pytrace=False)
        return report

    return check


def _listed(given: _Names) -> list[str]:
    return [str(given)] if isinstance(given, str | Path) else [str(one) for one in given or ()]


def _edition(config: pytest.Config, given: int | None = None) -> int:
    """The suite that the call asks for, else the option, else the ini key, else the latest."""
    from airlift_engine.requirements import LATEST_SUITE, SUITES

    asked = (given, config.getoption("airlift_suite"), config.getini("airlift_suite") or LATEST_SUITE)
    chosen = str(next(one for one in asked if one is not None))
    if chosen not in map(str, SUITES):
        pytest.fail(f"airlift has no suite {chosen:.40}; choose {' or '.join(map(str, SUITES))}", pytrace=False)
    return int(chosen)
