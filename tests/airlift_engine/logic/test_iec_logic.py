"""An IEC 61131-3 program as a session's controller."""

import pickle
import re
from pathlib import Path

import pytest

import airlift
from airlift.iec import declarations
from airlift_engine.logic import iec
from airlift_engine.logic.fingerprint import fingerprint
from airlift_engine.logic.naming import NamedController
from studies.proof import Mismatch, claim_for, proven
from tests.airlift.test_api import blocks
from tests.airlift_engine.helpers import session_of

COUNTER = """\
PROGRAM Main
VAR Z1_Command, Z2_Command, Z3_Command : REAL; Command_Start : BOOL; Cycles, Starts : INT; Edge : R_TRIG; END_VAR
VAR RETAIN Kept : INT; END_VAR
Cycles := Cycles + 1; Kept := Kept + 1;
Edge(CLK := Command_Start);
IF Edge.Q THEN Starts := Starts + 1; END_IF;
Z1_Command := INT_TO_REAL(Cycles MOD 100); Z2_Command := INT_TO_REAL(Kept MOD 100); Z3_Command := INT_TO_REAL(Starts);
END_PROGRAM
"""


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def saved(text, name="main.st"):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text(text)
    return name


def program(variables, body):
    return saved(f"PROGRAM Main\nVAR {variables} END_VAR\n{body}\nEND_PROGRAM\n")


def test_the_manuals_first_program_does_what_the_same_class_does():
    class Fill:
        def __init__(self, design):
            self.full_t, self.since_s = design.hopper_start_t, None

        def scan(self, time_s, tags):
            self.since_s = (self.since_s or time_s) if tags["HosePump.Running"] else None
            collect = self.since_s is not None and time_s - self.since_s >= 20 and tags["Hopper.Mass"] < self.full_t
            return {"HosePump.Run": tags["HosePump.Run"] or tags["Command.Start"], "Collector.Run": collect}

    scenario = saved(blocks("iec.md", "yaml")[0], "fill.yaml")
    summary = airlift.run(scenario, controller=Path(saved(blocks("iec.md", "iecst")[0])))
    assert summary["passed"] and summary["digest"] == airlift.run(scenario, controller=Fill)["digest"]


def test_the_manuals_map_scales_and_inverts():
    declared = "Mass AT %IW0 : INT; Valve AT %QW4 : INT; Go AT %IX0.3 : BOOL; Mains : Supply; Hopper_Max : REAL;"
    body = "IF Go AND NOT Mains.Failed THEN Valve := Mass - 5530; END_IF;"
    text = (
        f"TYPE Supply : STRUCT Failed : BOOL; END_STRUCT; END_TYPE PROGRAM P VAR {declared} END_VAR {body} END_PROGRAM"
    )
    session = airlift.open_session(
        "running", controller=saved(text), io_map=saved(blocks("iec.md", "csv")[0], "io.csv")
    )
    raw = round(session.read("Hopper.Mass") / 400 * (27648 - 5530))
    session.write("Command.Start", True)
    session.step()
    assert raw > 1000 and session.read("Z3.Command") == pytest.approx(100 - 100 * raw / 27648)


@pytest.mark.parametrize(("cycle_ms", "cycles"), [(None, 11), (250, 41), (300, 34), (4000, 3)])
def test_cycles_run_on_simulated_time_and_each_command_is_seen_once(cycle_ms, cycles):
    session = airlift.open_session(controller=saved(COUNTER), cycle_ms=cycle_ms)
    session.step(1)
    session.write("Command.Start", True)
    session.step(10)
    assert (session.read("Z1.Command"), session.read("Z3.Command")) == (cycles, 1)


def test_a_slow_task_beside_a_fast_one_sees_a_command():
    text = COUNTER + (
        "PROGRAM Idle VAR n : DINT; END_VAR n := n + 1; END_PROGRAM CONFIGURATION c RESOURCE r ON PLC\n"
        "TASK fast(INTERVAL := T#500ms, PRIORITY := 0); TASK slow(INTERVAL := T#5s, PRIORITY := 1);\n"
        "PROGRAM a WITH fast : Idle; PROGRAM b WITH slow : Main; END_RESOURCE END_CONFIGURATION"
    )
    session = airlift.open_session(controller=saved(text))
    for wait_s in (1, 14, 13):
        session.step(wait_s)
        session.write("Command.Start", True)
    session.step(10)
    assert session.read("Z3.Command") == 3


def test_the_operators_values_stay_exact_until_the_program_sets_them():
    body = """IF Command_EmergencyStop THEN Z2_Command := 0; Doser_FeedSetpoint := 5.0;
        ELSIF NOT Controller_Mode THEN Z2_Command := 80; END_IF;"""
    variables = "Z2_Command : INT; Doser_FeedSetpoint : REAL; Command_EmergencyStop, Controller_Mode : BOOL;"
    session = airlift.open_session("running", controller=program(variables + " Z4_Command : REAL := 2.0;", body))

    def after(**writes):
        for tag, value in writes.items():
            session.write(tag.replace("_", "."), value)
        session.step(3)
        return session.read("Z2.Command"), session.read("Doser.FeedSetpoint"), session.read("Z4.Command")

    assert after(Doser_FeedSetpoint=33.3) == (80, 33.3, 2)
    assert after(Controller_Mode="Manual", Z2_Command=41.7, Z4_Command=0) == (41.7, 33.3, 0)
    assert after(Command_EmergencyStop=True) == (0, 5, 0)


def test_a_restart_keeps_only_what_is_retained_and_is_replayed():
    scenario = {"initial": "cold", "duration": 30, "steps": [{"at": 20, "restart": "Controller"}]}
    final = airlift.run(scenario, controller=saved(COUNTER), out_dir="out")["final"]
    assert (final["Z1.Command"], final["Z2.Command"]) == (10, 30)
    assert airlift.replay("out")["identical"] and airlift.replay("out", controller="main.st")["identical"]
    assert not airlift.replay("out", controller="main.st", cycle_ms=500)["identical"]


def test_a_snapshot_goes_on_exactly_and_only_with_the_same_program():
    with airlift.open_session(controller=saved(COUNTER), cycle_ms=2500, record_dir="out") as session:
        session.step(6)
        session.write("Command.Start", True)
        session.step()
        session.snapshot("then.json")
        session.step(5)
        session.restore("then.json")
        session.step(20)
    again = airlift.open_session("then.json", controller="main.st", cycle_ms=2500)
    again.step(20)
    assert (again.digest, again.read("Z3.Command")) == (session.digest, 1)
    with pytest.raises(airlift.InputError, match=r"taken with another main\.st"):
        airlift.open_session("then.json", controller="main.st")
    saved(COUNTER.replace("Starts + 1", "Starts + 2"))
    with pytest.raises(airlift.InputError, match=r"taken with another main\.st"):
        airlift.open_session("then.json", controller="main.st", cycle_ms=2500)
    assert airlift.replay("out", controller="main.st", cycle_ms=2500)["verdict"] == "different"


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        ("Z1_Command := 10 / (7 - Sim_Scan);", r"at 7 s .* main\.st, line 3: division by zero"),
        ("WHILE Sim_Scan = 7 DO Z1_Command := 1; END_WHILE;", r"at 7 s .* main\.st, line 3"),
        ("Z1_Command := 94 + Sim_Scan;", r"at 7 s .* Z1_Command: Z1\.Command takes 0 to 100 %, not 101"),
    ],
)
def test_a_run_time_error_ends_the_run(statement, message):
    summary = airlift.run({"duration": 60}, controller=program("Z1_Command, Sim_Scan : INT;", statement))
    assert re.search(message, summary["failure"]["message"]) and summary["simulated_s"] == 7


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"controller": "absent.st"}, "absent.st: no such file"),
        ({"controller": "empty"}, "holds no .st file"),
        ({"cycle_ms": 0}, "--cycle-ms is a number from 1"),
        ({"cycle_ms": float("nan")}, "--cycle-ms is a number from 1"),
        ({"controller": "builtin", "cycle_ms": 20}, "--cycle-ms goes with"),
        ({"controller": dict, "io_map": "io.csv"}, "--io-map goes with"),
        ({"io_map": "absent.csv"}, "absent.csv: no such file"),
        ({"io_map": "io.csv"}, "io.csv, line 2: main.st has no variable Cycle; did you mean Cycles"),
    ],
)
def test_bad_input_is_refused(options, message):
    Path("empty").mkdir()
    saved("tag,variable\nZ4.Command,Cycle\n", "io.csv")
    with pytest.raises(airlift.InputError, match=message):
        airlift.open_session(**{"controller": saved(COUNTER)} | options)


def test_the_exported_declarations_compile_alone_and_beside_a_program():
    design = session_of()[0].design
    saved(declarations(design).replace(f":= {design.feed_kg_s}", ":= 1.0"), "plc/tags.st")
    assert iec.compile_program([iec.read_source(Path("plc/tags.st"))]).find("Z1_Command")
    saved(
        "PROGRAM Mine Doser_FeedLimit := Design_feed_kg_s; Controller_StateCode := State_Tripped; END_PROGRAM",
        "plc/A.ST",
    )
    session = airlift.open_session(controller="plc")
    session.step()
    assert (session.read("Doser.FeedLimit"), session.read("Controller.State")) == (design.feed_kg_s, "Tripped")


@pytest.mark.parametrize("name", ["plc/main.st", "plc/more.st", "io.csv"])
def test_a_worker_refuses_a_changed_file_a_further_one_and_another_map(name):
    saved(COUNTER, "plc/main.st")
    claim = claim_for(fingerprint(NamedController("plc", None, saved("tag,variable\nZ4.Command,Starts\n", "io.csv"))))
    task = pickle.dumps((abs, -1))
    assert proven(claim, task) == 1
    saved("(* edited *)", name)
    with pytest.raises(Mismatch, match="has another"):
        proven(claim, task)


def test_a_configuration_connects_a_programs_variables_to_globals_of_the_same_names():
    text = """PROGRAM P VAR_INPUT Sim_Time : LREAL; END_VAR VAR_OUTPUT Z1_Command : LREAL; END_VAR
        Z1_Command := Sim_Time; END_PROGRAM
        CONFIGURATION c VAR_GLOBAL Sim_Time, Z1_Command : LREAL; END_VAR RESOURCE r ON PLC
        PROGRAM main : P (Sim_Time := Sim_Time, Z1_Command => Z1_Command); END_RESOURCE END_CONFIGURATION"""
    assert airlift.run({"duration": 8}, controller=saved(text))["final"]["Z1.Command"] == 7


def test_a_tags_name_inside_a_block_gives_a_warning():
    block = "FUNCTION_BLOCK F VAR Hopper_Mass : REAL; END_VAR (* Z4_Command *) Hopper_Mass := 1.0; END_FUNCTION_BLOCK\n"
    with pytest.warns(UserWarning, match="no tag reaches Hopper_Mass:"):
        airlift.open_session(controller=saved(block + COUNTER))
