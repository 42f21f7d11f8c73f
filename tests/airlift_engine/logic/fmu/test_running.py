"""FMUs written in C, as controllers."""

import importlib.util
import json

import pytest

from airlift_engine.errors import ControllerFailure, ControllerSilent, InputError
from airlift_engine.logic.naming import NamedController
from airlift_engine.recording.replay import replay
from airlift_engine.runner import run_scenario
from airlift_engine.session.session import Session
from tests.airlift_engine.helpers import scenario, write
from tests.airlift_engine.logic.fmu.building import WITH_STATE, build, description, needs_gcc

pytestmark = needs_gcc
both_versions = pytest.mark.parametrize("fmi", [2, 3])


@pytest.fixture(scope="module")
def counters(tmp_path_factory):
    return {fmi: build(tmp_path_factory.mktemp("fmu"), fmi) for fmi in (2, 3)}


def stepped(controller, scans, **data):
    session = Session(scenario(**data), controller=controller)
    session.step(scans)
    return session


def steps_of(session):
    return round(10 * session.read("Z4.Command"))


@both_versions
def test_design_data_inputs_and_outputs_of_each_type(counters, fmi):
    session = stepped(counters[fmi], 3, plant={"water_depth_m": 4000})
    hopper_t = session.read("Hopper.Mass")
    session.submit(write("Command.Stop", True))
    assert session.state == "Running"
    session.step()
    assert session.read("Controller.HopperDelay") == 4000 + hopper_t
    assert (steps_of(session), session.read("Controller.Heartbeat"), session.state) == (4, 1, "Stopped")


@both_versions
def test_instances_share_no_static_data(counters, fmi):
    first, second = stepped(counters[fmi], 7), stepped(counters[fmi], 2)
    first.step()
    second.restart_controller()
    second.step()
    assert (steps_of(first), steps_of(second)) == (8, 1)
    first.close()
    assert steps_of(stepped(counters[fmi], 3)) == 3


@both_versions
def test_snapshots_lead_to_the_same_course(counters, fmi):
    session = Session(scenario(), controller=counters[fmi])
    at_start = session.snapshot()
    session.step(6)
    midway = json.loads(json.dumps(session.snapshot()))
    session.step(6)
    digest = session.digest
    for snapshot in (midway, at_start):
        session.restore(snapshot)
        session.step(12 - session.scan)
        assert (session.digest, steps_of(session)) == (digest, 12)
    other = Session.from_snapshot(midway, controller=counters[fmi])
    other.step(6)
    assert other.digest == digest
    with pytest.raises(InputError, match="another build of counter.fmu"):
        Session.from_snapshot(midway, controller=counters[5 - fmi])


def test_one_that_cannot_serialize_still_records_and_replays(tmp_path):
    fmu = build(tmp_path, xml=description(flags='canGetAndSetFMUstate="true"'))
    with pytest.raises(InputError, match="cannot take snapshots"):
        stepped(fmu, 1).snapshot()
    assert run_scenario(scenario(duration=20), controller=fmu, out_dir=tmp_path / "out")["passed"]
    assert replay(tmp_path / "out")["identical"] and replay(tmp_path / "out", fmu)["identical"]


@pytest.mark.parametrize(("cycle_ms", "steps", "stops"), [(20, 300, 50), (300, 20, 3), (4000, 2, 1)])
def test_cycles(counters, cycle_ms, steps, stops):
    session = stepped(NamedController(counters[2], cycle_ms), 1)
    trim = session.read("Collector.RateTrim")
    session.submit(write("Command.Stop", True))
    session.step(5)
    assert (steps_of(session), session.read("Controller.Heartbeat")) == (steps, stops)
    later_steps = steps - -(-1000 // cycle_ms)
    assert session.read("Collector.RateTrim") - trim == pytest.approx(later_steps * cycle_ms / 1000)


@pytest.mark.parametrize(
    ("fmi", "flags", "step_s"), [(2, "", 0.25), (2, WITH_STATE, 1), (3, 'fixedInternalStepSize="0.1"', 0.1)]
)
def test_a_fixed_step_is_the_default(tmp_path, fmi, flags, step_s):
    fmu = build(tmp_path, fmi, description(fmi, flags, '<DefaultExperiment stepSize="0.25"/>'))
    assert stepped(fmu, 2).read("Controller.TimeoutIn") == step_s
    if fmi == 3:
        with pytest.raises(InputError, match="fixed step of 100 ms, and --cycle-ms 250 is no multiple"):
            stepped(NamedController(fmu, 250), 1)


def test_an_io_map_renames_and_scales(tmp_path):
    (tmp_path / "map.csv").write_text("tag,variable,raw_min,raw_max,min,max\nZ4.Command,y.dump,0,1,0,100\n")
    fmu = build(tmp_path, xml=description().replace("Z4_Command", "y.dump"))
    session = stepped(NamedController(fmu, io_map=tmp_path / "map.csv"), 2)
    assert session.read("Z4.Command") == pytest.approx(20)


BREAKDOWNS = [  # the version of FMI, what the FMU does at 5 s, and the message
    (2, 'LOG(3, "no air"); return 3', "answered fmi2DoStep with the status error: no air"),
    (2, "return 2", "answered fmi2DoStep with the status discard"),
    (2, "data.steps = -50", "gave a bad value in Z4_Command: Z4.Command takes 0 to 100 %, not -4.9"),
    (2, "*(volatile int *)0 = 1", "crashed: a segmentation fault (SIGSEGV) ended the process"),
    (3, 'LOG(4, "no memory"); return 4', "answered fmi3DoStep with the status fatal: no memory"),
    (3, "*terminate = 1", "asked to end the simulation"),
    (3, "exit(0)", "crashed: it ended the process with exit status 0"),
]


@pytest.fixture(scope="module")
def breakable(tmp_path_factory):
    """The environment chooses the breakdown."""

    def mischief(fmi):
        acts = (
            f'if (atoi(getenv("BREAKDOWN")) == {n}) {{ {one[1]}; }}'
            for n, one in enumerate(BREAKDOWNS)
            if one[0] == fmi
        )
        return " ".join(acts)

    return {fmi: build(tmp_path_factory.mktemp("fmu"), fmi, MISCHIEF=mischief(fmi)) for fmi in (2, 3)}


@pytest.mark.parametrize("number", range(len(BREAKDOWNS)))
def test_a_breakdown_ends_the_run_with_its_cause(breakable, number, monkeypatch):
    monkeypatch.setenv("BREAKDOWN", str(number))
    fmi, _, message = BREAKDOWNS[number]
    summary = run_scenario(scenario(duration=20), controller=breakable[fmi])
    assert summary["failure"]["message"] == f"at 5 s the controller counter.fmu {message}"
    assert summary["simulated_s"] == 5


def test_a_hang(tmp_path):
    session = stepped(build(tmp_path, MISCHIEF="for (;;) pause()"), 5)
    session._logic._link._timeout_s = 0.2
    with pytest.raises(ControllerSilent, match="at 5 s .* hangs: it gave no answer in 0.2 s"):
        session.step()


def test_warnings_are_shown_up_to_a_limit(tmp_path, capfd):
    assert steps_of(stepped(build(tmp_path, MISCHIEF='LOG(1, "wet")'), 200)) == 200
    lines = capfd.readouterr().err.splitlines()
    assert lines[0] == "counter.fmu at 5 s, warning: wet" and len(lines) == 100


def test_a_missing_execution_tool_is_named(tmp_path):
    xml = description(flags='needsExecutionTool="true"').replace("modelName", 'generationTool="Simtool" modelName')
    fmu = build(tmp_path, xml=xml, AT_INSTANTIATION='LOG(3, "no licence"); return NULL')
    with pytest.raises(ControllerFailure, match="gave no instance; it needs Simtool on this machine: no licence"):
        stepped(fmu, 0)


def test_a_rebuilt_file_is_read_again(tmp_path):
    stepped(build(tmp_path), 6).close()
    assert steps_of(stepped(build(tmp_path, MISCHIEF="data.steps = 99"), 6)) == 100


def test_without_fmpy(counters, monkeypatch):
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    with pytest.raises(InputError, match=r"pip install 'airlift-emulator\[fmu\]'"):
        stepped(counters[2], 0)
