"""Running a program: tasks, faults, saved state, coverage, and its variables from outside."""

import json
import math

import pytest

from airlift_engine.errors import InputError
from airlift_engine.logic.iec import Plc, ProgramFault
from tests.airlift_engine.logic.iec.helpers import after, compiled, main

TASKS = """
PROGRAM Counter VAR_INPUT digit : LINT; END_VAR VAR_OUTPUT runs : DINT; END_VAR
    runs := runs + 1; IF trail < 100 THEN trail := trail * 10 + digit; END_IF; END_PROGRAM
CONFIGURATION Plant VAR_GLOBAL trail : LINT; slow_runs : DINT; END_VAR
    RESOURCE Cpu ON PLC
        TASK slow(INTERVAL := T#500ms, PRIORITY := 5); TASK fast(INTERVAL := T#20ms, PRIORITY := 1);
        PROGRAM idle : Counter(digit := 3);
        PROGRAM b WITH slow : Counter(digit := 2, runs => slow_runs);
        PROGRAM a WITH fast : Counter(digit := 1);
    END_RESOURCE
END_CONFIGURATION"""


@pytest.mark.parametrize(("cycle_ms", "fast", "slow"), [(None, 151, 7), (100, 31, 7), (1000, 4, 4), (10, 301, 7)])
def test_tasks_run_by_interval_and_priority(cycle_ms, fast, slow):
    plc = Plc(compiled(TASKS), cycle_ms)
    cycles = [plc.run_until(time_s) for time_s in (100.0, 100.0, 101.0, 103.0)]
    values = plc.values()
    assert [values[name] for name in ("trail", "a.runs", "idle.runs", "slow_runs")] == [123, fast, fast, slow]
    assert cycles[:2] == [1, 0] and sum(cycles) == fast and plc.longest_ms == max(500, cycle_ms or 0)


def test_a_program_with_no_task_runs_at_the_interval_of_a_task_with_no_program():
    text = main(
        "n : INT;", "n := n + 1;", "CONFIGURATION C TASK t(INTERVAL := T#20ms); PROGRAM p : main; END_CONFIGURATION"
    )
    assert after(text, 1) == {"p.n": 51}


@pytest.mark.parametrize("cycle_ms", [0, -1, 0.001, math.nan, math.inf])
def test_a_cycle_that_cannot_be_run_is_refused(cycle_ms):
    with pytest.raises(InputError, match="the shortest is 0.1 ms"):
        Plc(compiled(TASKS), cycle_ms)


@pytest.mark.parametrize(
    ("body", "line", "cause"),
    [
        ("i := 1 / n;", 2, "division by zero"),
        ("r := 1.0;\nr := r / INT_TO_REAL(n);", 3, "division by zero"),
        ("IF n > 0 THEN ;\nELSIF DIV(1, n) = 0 THEN ; END_IF;", 3, "division by zero"),
        ("\ni := Inverse(n);", 1, "division by zero"),
        ("\npid(TR := INT_TO_REAL(n));", 3, "division by zero"),
        ("a[n] := 1;", 2, "the index 0 is out of the range 1..3"),
        ("i := grid[1, 3 - n];", 2, "the index 3 is out of the range 0..2"),
        ("i := MUX(2 - n, 1, 2);", 2, "the index 2 is out of the range 0..1"),
        ("\nWHILE n = 0 DO\nFOR i := 1 TO 3 DO big := big; END_FOR;\nEND_WHILE;", 3, "endless loop"),
        ("FOR i := 1 TO 3 DO\nREPEAT big := big; UNTIL n > 0 END_REPEAT;\nEND_FOR;", 3, "endless loop"),
        ("IF n = 0 THEN FOR small := 0 TO 255 DO big := big; END_FOR; END_IF;", 2, "endless loop"),
    ],
)
def test_a_fault_names_its_line_and_time(body, line, cause):
    variables = """n : INT := 3; i : INT; small : USINT; r : REAL; pid : PID; a : ARRAY[1..3] OF INT; \
        grid : ARRAY[0..2, 0..2] OF INT; big : ARRAY[1..400] OF INT;"""
    before = "FUNCTION Inverse : INT VAR_INPUT x : INT; END_VAR Inverse := 1 / x; END_FUNCTION"
    with pytest.raises(ProgramFault) as caught:
        after(
            main(variables, f"n := n - 1; {body}", before).replace(
                "big := big;", "IF r > 0.0 THEN big := big; END_IF;"
            ),
            9,
        )
    assert str(caught.value).startswith(f"main.st, line {line}: {cause}")
    assert (caught.value.file, caught.value.line, caught.value.time_s) == ("main.st", line, 2.0)


def test_calls_that_double_at_each_level_use_up_the_budget_too():
    costly = "VAR a : ARRAY[1..2000] OF INT; END_VAR"
    functions = [f"FUNCTION f{n} : INT {costly} f{n} := f{n + 1}() + f{n + 1}(); END_FUNCTION" for n in range(40)]
    with pytest.raises(ProgramFault, match="more than 5,000,000 statements"):
        after(main("i : INT;", "i := f0();", " ".join(functions) + " FUNCTION f40 : INT END_FUNCTION"))


def test_a_long_loop_that_ends_is_no_fault_in_any_cycle():
    body = "FOR i := 1 TO 20000 DO IF i < 0 THEN a := a; ELSE n := n + 1; END_IF; END_FOR;"
    assert after(main("i, n : DINT; a : ARRAY[1..400] OF INT;", body), 4)["n"] == 100_000


RETAINING = """
VAR_GLOBAL RETAIN hours : LREAL; END_VAR
FUNCTION_BLOCK Meter VAR RETAIN kept : INT; END_VAR VAR plain : INT; END_VAR VAR NON_RETAIN lost : INT; END_VAR
    kept := kept + 1; plain := plain + 1; lost := lost + 1; END_FUNCTION_BLOCK
PROGRAM main VAR meters : ARRAY[1..1] OF Meter; n : INT; END_VAR
    VAR RETAIN whole : Meter; log : ARRAY[0..1] OF INT; END_VAR
    hours := hours + 0.5; n := n + 1; log[1] := log[1] + 1; meters[1](); whole(); END_PROGRAM"""


def test_only_retained_variables_survive_a_restart():
    first = Plc(compiled(RETAINING))
    first.run_until(0), first.run_until(1)
    values = Plc(first.program, retained=json.loads(json.dumps(first.retained()))).values()
    kept = {"main.log[1]": 2, "main.meters[1].kept": 2, "main.whole.kept": 2, "main.whole.plain": 2}
    assert {name: value for name, value in values.items() if value} == {"hours": 1.0, **kept}
    with pytest.raises(InputError, match="main.log"):
        Plc(first.program, retained={"main.log": [1]})


def test_a_cell_stays_valid_through_assignments_and_restore():
    types = "TYPE Io : STRUCT valves : ARRAY[1..2] OF INT; END_STRUCT; END_TYPE"
    plc = Plc(compiled(main("io, spare : Io;", "spare.valves[2] := spare.valves[2] + 1; io := spare;", types)))
    holder, index = plc.cell(plc.program.find("io.valves[2]"))
    plc.run_until(0)
    saved = plc.snapshot()
    plc.run_until(2)
    assert holder[index] == 3
    plc.restore(saved)
    assert holder[index] == 1 and plc.run_until(1) == 1 and holder[index] == 2


@pytest.mark.parametrize(
    "damage", [{"layout": "0"}, {"memory": [["x"]]}, {"memory": [[40000]]}, {"memory": 3}, {"due_ns": [1, 2]}]
)
def test_a_damaged_snapshot_is_refused_and_changes_nothing(damage):
    plc = Plc(compiled(main("n : INT := 5;", "")))
    with pytest.raises(InputError, match="damaged"):
        plc.restore(plc.snapshot() | damage)
    assert plc.values() == {"main.n": 5}


def test_a_snapshot_suits_changed_statements_but_not_changed_variables():
    saved = Plc(compiled(main("n : INT := 5;", "n := 1;"))).snapshot()
    (plc := Plc(compiled(main("N : INT;", "n := 2;")))).restore(saved)
    assert plc.values() == {"main.N": 5}
    with pytest.raises(InputError, match="other variables"):
        Plc(compiled(main("m : INT;", ""))).restore(saved)


def test_coverage_tells_which_lines_branches_steps_and_transitions_were_never_reached():
    chart = """INITIAL_STEP Idle: work(N); END_STEP
    TRANSITION FROM Idle TO Busy := n > 5; END_TRANSITION
    STEP Busy: END_STEP
    ACTION work:
        CASE n OF 0..1: n := n + 1;
        7, 8: n := 0;
        END_CASE;
        IF n > 0 THEN RETURN; END_IF;
        n := 0;
    END_ACTION"""
    plc = Plc(compiled(main("n : INT; t : TON;", chart)))
    saved = plc.snapshot()
    plc.run_until(0), plc.run_until(5), plc.restore(saved)
    missed = [(p.line, p.kind, p.label) for index, p in enumerate(plc.program.points) if index not in plc.reached()]
    assert missed == [
        (3, "transition", "Idle -> Busy"), (4, "step", "Busy"), (7, "branch", "CASE 7, 8"), (7, "line", ""),
        (9, "branch", "no branch taken"), (10, "line", ""),
    ]  # fmt: skip
    assert not Plc(plc.program).reached()


WIRED = """
TYPE Io : STRUCT level : REAL; valve : BOOL; END_STRUCT; END_TYPE
VAR_GLOBAL io : Io; start AT %IX0.1 : BOOL; grid : ARRAY[1..2, 5..6] OF USINT; END_VAR
FUNCTION_BLOCK Pump VAR run AT %Q* : BOOL; speed : INT := 1; END_VAR run := TRUE; END_FUNCTION_BLOCK
PROGRAM Main VAR go AT %i0.01 : BOOL; pump : Pump; text : STRING[3]; END_VAR
    io.valve := go AND io.level > 1.0; pump(); END_PROGRAM
CONFIGURATION C RESOURCE R ON PLC PROGRAM one : Main; PROGRAM two : Main; END_RESOURCE
    VAR_CONFIG R.one.pump.run AT %QX2.0 : BOOL; two.pump.speed : INT := 9; END_VAR END_CONFIGURATION"""


def test_variables_are_listed_with_their_use():
    listed = {v.path: (v.type, v.location, v.read, v.assigned) for v in compiled(WIRED).variables}
    assert listed["io.level"] == ("REAL", None, True, False) and listed["io.valve"] == ("BOOL", None, False, True)
    assert listed["start"] == listed["two.go"] == ("BOOL", "%IX0.1", True, False)
    assert listed["one.pump.run"] == ("BOOL", "%QX2.0", False, True)


def test_variables_are_found_by_path_name_or_address():
    program = compiled(WIRED)
    assert program.find("%ix0.1").address == program.find("GO").address == program.find("start").address
    assert program.find("%QX2.0").path == "one.pump.run" and program.find("Grid[2, 5]").address[1:] == (2,)
    assert [Plc(program).read(program.find(f"{name}.pump.speed")) for name in ("one", "two")] == [1, 9]
    assert not any(
        program.find(path) for path in ("", "nothing", "grid[3,5]", "grid[1]", "io.flow", "%IX9.9", "start.x")
    )
    for path, cause in (("text", "may be one.text or two.text"), ("io", "name one value in it")):
        with pytest.raises(InputError, match=cause):
            program.find(path)


@pytest.mark.parametrize(
    ("path", "given", "held"),
    [("grid[1,5]", 300, 255), ("grid[1,5]", 2.6, 3), ("grid[1,5]", math.nan, 0), ("grid[1,5]", -math.inf, 0),
     ("io.level", 16777217.0, 16777216.0), ("one.text", "abcd", "abc"), ("start", 1, True)],
)  # fmt: skip
def test_what_is_written_from_outside_fits_the_type(path, given, held):
    plc = Plc(compiled(WIRED))
    plc.write(plc.program.find(path), given)
    assert repr(plc.read(plc.program.find(path))) == repr(held)
