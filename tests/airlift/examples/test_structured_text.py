"""The example in Structured Text: the same logic as the class and as an FMU of it, and `check` finds its bugs."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from airlift_engine.logic.controllers import inspect_controller
from airlift_engine.logic.naming import NamedController
from airlift_engine.runner import run_scenario
from studies.check.running import run_case
from studies.check.suite import suite_cases
from tests.airlift.examples.helpers import EXAMPLES, SIMPLE
from tests.airlift_engine.helpers import scenario

PROGRAM = EXAMPLES / "simple_controller.st"
BUGS = {  # by the case that catches it: the requirement, a piece of the program, and what takes its place
    "estop-displacing": ("R11", "    TRANSITION FROM Displacing TO Tripped := trip; END_TRANSITION\n", ""),
    "stop-switching": ("R1", "IF Z2_IsClosed THEN\n                vent", "IF TRUE THEN\n                vent"),
    "hopper-delay": ("R21", "working AND stage.elapsed_s >= delay_s", "working"),
    "receiver-high-waiting": ("R28", "meter.receiver_mpa > Design_trip", "meter.outlet_mpa > Design_trip"),
    "manual-actuators-at-rest": ("R31", "auto := Controller_Mode <> 'Manual'", "auto := TRUE"),
}


def outcome(name, controller):
    (case,) = suite_cases([name], None)
    return run_case(case, controller)


@pytest.fixture(scope="module")
def fmu(tmp_path_factory):
    folder = tmp_path_factory.mktemp("fmu")
    model = shutil.copy(Path(__file__).with_name("simple_fmu.py"), folder)
    files = ["-f", model, shutil.copy(EXAMPLES / "simple_controller.py", folder)]
    subprocess.run([sys.executable, "-m", "pythonfmu", "build", "-d", folder, *files], check=True)
    return str(folder / "SimpleFmu.fmu")


@pytest.mark.parametrize(("case", "ways"), [("full-cycle", 2), ("restart-aerating", 3), ("manual-estop-displacing", 3)])
def test_python_structured_text_and_an_fmu_agree(case, ways, fmu):
    """This FMU is too slow for the long case."""
    wanted, *others = (outcome(case, controller) for controller in (SIMPLE, str(PROGRAM), fmu)[:ways])
    assert wanted.passed and len(wanted.states) > 3
    for other in others:
        assert (other.verdicts, other.states, other.digest) == (wanted.verdicts, wanted.states, wanted.digest)


def test_at_20_ms_the_stages_take_as_long():
    steps = [{"at": 0, "command": "Start"}, {"at": 60, "command": "Stop"}]
    case = scenario(
        initial="drained", plant={"hopper": {"initial_t": 50}}, duration=80, steps=steps, requirements="all"
    )
    slow, fast = (run_scenario(case, controller=NamedController(str(PROGRAM), cycle_ms)) for cycle_ms in (None, 20))
    assert fast["passed"] and fast["states"][-1] == slow["states"][-1] == {"time_s": 60, "state": "Isolating"}
    assert fast["final"]["Z3.Position"] == pytest.approx(slow["final"]["Z3.Position"], abs=3)


def test_it_loads_without_a_warning():
    assert inspect_controller(str(PROGRAM)) == ()


@pytest.mark.parametrize("case", BUGS)
def test_a_bug_is_caught(case, tmp_path):
    requirement, right, wrong = BUGS[case]
    text = PROGRAM.read_text(encoding="utf-8")
    assert text.count(right) == 1
    (tmp_path / "bug.st").write_text(text.replace(right, wrong), encoding="utf-8")
    assert requirement in [one.requirement for one in outcome(case, str(tmp_path / "bug.st")).findings]
