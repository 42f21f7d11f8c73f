"""What matiec lacks or does otherwise. The expected values are worked out from the standard's rules."""

import pytest

from airlift_engine.logic.iec import Plc, Source, compile_program, read_source
from tests.airlift_engine.logic.iec.helpers import after, compiled, main

STATES = "TYPE Valve : (Shut := 10, Open := 20) INT; Door : (Shut, Ajar); END_TYPE"


@pytest.mark.parametrize(
    ("type", "formula", "expected"),
    [
        ("INT", "-7 / 2", -3),
        ("INT", "-7 MOD 2", -1),
        ("INT", "i MOD 0", 0),
        ("INT", "INT#16#FFFF", -1),
        ("INT", "REAL_TO_INT(2.5) + REAL_TO_INT(3.5)", 6),
        ("DINT", "i * 100000", 700000),
        ("DINT", "i + UINT#65535", 65542),
        ("DINT", "TO_DINT(SQRT(-1.0))", 0),
        ("LINT", "-9223372036854775808", "-9223372036854775808"),
        ("LREAL", "i / 2 + 0.25", 3.25),
        ("LREAL", "i * 0.5", 3.5),
        ("LREAL", "-2.0 ** 2", 4.0),
        ("LREAL", "2 ** 3 ** 2", 64.0),
        ("LREAL", "LN(0.0)", "-inf"),
        ("LREAL", "EXPT(-8.0, 0.5)", "nan"),
        ("LREAL", "EXPT(-1.0E200, 3)", "-inf"),
        ("REAL", "LREAL_TO_REAL(1.0E300)", "inf"),
        ("BOOL", "r = 0.1", True),
        ("BOOL", "REAL_TO_LREAL(r) = 0.1", False),
        ("BOOL", "NOT w = 16#FF0F", True),
        ("BOOL", "w.4 AND NOT w.0", True),
        ("BOOL", "'ab' = 'abc'", False),
        ("BOOL", "SEL(i > 0, 0, 1)", True),
        ("BOOL", "NOT(IN := FALSE) AND AND(TRUE, 1, i = 7)", True),
        ("WORD", "w AND NOT 16#30", 0xC0),
        ("WORD", "w + 1", 0xF1),
        ("DWORD", "SHL(DWORD#1, i + 25)", 0),
        ("DWORD", "SHL(1, i)", 128),
        ("TIME", "T#900ms * 1000.5", "T#15m450ms"),
        ("TIME", "DIVTIME(T#1s, 8) + MULTIME(T#1us, i)", "T#125ms7us"),
        ("TIME", "STRING_TO_TIME('T#1m5s')", "T#1m5s"),
        ("TIME", "ADD(IN1 := T# 1s, IN3 := T#2s)", "T#3s"),
        ("INT", "MUL(IN1 := i) + MAX(i)", 14),
        ("REAL", "MOVE(EN := TRUE)", 0.0),
        ("DATE", "DT_TO_DATE(DT#1969-12-31-23:59:59)", "D#1969-12-31"),
        ("DT", "DT#9999-12-31-23:59:59 + T#1s", "DT#10000-01-01-00:00:00"),
        ("STRING", "REPLACE('abc', 'WXYZ', 1, 2)", "aWXYZc"),
        ("STRING", "'$'$L$$'", "'\n$"),
        ("STRING[3]", "CONCAT('ab', 'cd')", "abc"),
        ("WSTRING", 'CONCAT("$20AC", "x")', "\u20acx"),
        ("INT (1..5)", "i", 5),
        ("Valve", "Shut", "Shut"),
        ("Door", "SEL(i = 7, Shut, Door.Ajar)", "Ajar"),
        ("DINT", "Valve#Shut", 10),
    ],
)
def test_a_formula(type, formula, expected):
    text = main(f"x : {type}; i : INT := 7; r : REAL := 0.1; w : WORD := 16#F0;", f"x := {formula};", STATES)
    value = after(text)["x"]
    assert value == expected and isinstance(value, bool) == isinstance(expected, bool)


def test_time_converts_in_seconds_with_a_note_unless_a_pragma_says_otherwise():
    text = main(
        "t : TIME; n : DINT; area : INTEGRAL;",
        "t := DINT_TO_TIME(1500); n := TIME_TO_DINT(T#2.5s); area(TRUE, FALSE, 1.0, 0.0, T#2s);",
    )
    in_ms = "{attribute 'time_unit' := 'ms'}" + text
    assert [after(text)[name] for name in ("t", "n", "area.XOUT")] == ["T#25m", 2, 2.0]
    assert [after(in_ms)[name] for name in ("t", "n", "area.XOUT")] == ["T#1s500ms", 2500, 2.0]
    assert "seconds" in compiled(text).notes[0] and not compiled(in_ms).notes


def test_what_other_compilers_allow():
    text = """
    // declarations in any order, keywords as names, no semicolon after END_IF
    PROGRAM Main
    VAR step, on, task : INT; flags : INT; list : ARRAY[1..size] OF INT := 1, 2, 3;
        timers : ARRAY[0..1] OF TON; latch : RS; lamp : BOOL AT %MX3.0; END_VAR
    VAR CONSTANT size : INT := half * 2; END_VAR
        {attribute 'a' := 'f(x);'} {a note} /* C */ (* outer (* nested, isn't it *) outer *)
        FOR step := 1 TO size DO
            IF step = 2 THEN CONTINUE; END_IF
            on := on + list[step];
        END_FOR
        REPEAT task := task + 1; IF task < 9 THEN CONTINUE; END_IF UNTIL task >= 2 END_REPEAT
        flags.15 := TRUE; flags.1 := %MX3.0; %MX3.0 := TRUE;
        timers[1](IN := TRUE, PT := T#1s, Q => );
        latch(SET := Other.calls > 0, RESET1 := FALSE);
        Other();
    END_PROGRAM
    PROGRAM Other VAR calls : INT; END_VAR calls := calls + 1; END_PROGRAM
    VAR_GLOBAL CONSTANT half : INT := 2; END_VAR
    """
    values = after(text, 1)
    names = (
        "Main.on",
        "Main.task",
        "Main.flags",
        "Main.timers[1].Q",
        "Main.timers[0].Q",
        "Main.latch.Q1",
        "Other.calls",
        "Main.lamp",
    )
    assert [values[name] for name in names] == [8, 3, -32766, True, False, True, 2, True]


def test_arrays_and_structures_are_values_except_as_in_out():
    before = """
    TYPE Row : ARRAY[1..2] OF INT; Box : STRUCT rows : ARRAY[0..1] OF Row; END_STRUCT END_TYPE
    FUNCTION Changed : Box VAR_INPUT box : Box; END_VAR VAR_IN_OUT shared : Row; n, element : INT; END_VAR
        box.rows[0][1] := 9; shared[2] := 5; n := 2; element := 6; Changed := box; END_FUNCTION"""
    values = after(
        main(
            "a, b : Box; row, other : Row; n : INT := 1;",
            "b := Changed(a, row, n, other[n]); a.rows[1] := row; row[2] := 0;",
            before,
        )
    )
    names = ("a.rows[0][1]", "b.rows[0][1]", "a.rows[1][2]", "b.rows[1][2]", "other[1]", "other[2]")
    assert [values[name] for name in names] == [0, 9, 5, 0, 6, 0]


def test_edge_inputs_negated_outputs_and_a_block_of_the_users_with_a_standard_name():
    before = """FUNCTION_BLOCK INTEGRAL VAR_INPUT up : BOOL R_EDGE; down : BOOL F_EDGE; END_VAR
        VAR_OUTPUT n : INT; q : BOOL; END_VAR
        IF up THEN n := n + 1; END_IF; IF down THEN n := n + 10; END_IF; END_FUNCTION_BLOCK"""
    body = "t := t + 1; own(up := t > 1, down := t = 3, NOT q => off); pid(TRUE, 3.0, 1.0, 0.0, 1.0, 1.0, 0.0, T#1s);"
    values = after(main("own : INTEGRAL; pid : PID; t : INT; off : BOOL;", body, before), 5)
    assert (values["own.n"], values["off"], values["pid.XOUT"]) == (11, True, 14.0)


def test_the_c_that_reads_matiecs_clock_reads_ours_and_other_c_is_harmless_where_unused():
    ticks = """{extern unsigned long __tick; extern unsigned long long common_ticktime__;
        unsigned long long ticktime_ms = (common_ticktime__)/1000000;
        UDINT plc_time = (UDINT)(ticktime_ms * (unsigned long long)__tick); MS = plc_time}"""
    unused = "FUNCTION_BLOCK Logger VAR_EXTERNAL nowhere : INT; END_VAR {{ LogMessage(); }} END_FUNCTION_BLOCK"
    values = after(main("t : TIME; ms : UDINT;", "{__SET_VAR(data__->,T,,__CURRENT_TIME)}" + ticks, unused), 3)
    assert values == {"t": "T#3s", "ms": 3000}


def test_an_action_is_active_if_any_of_its_steps_says_so_and_reset_overrides():
    chart = """
    INITIAL_STEP A: END_STEP
    STEP C: lamp(N); bump(P); END_STEP
    STEP B: lamp(N); bump(P); late(SD, T#3s); END_STEP
    STEP D: late(R); bump(N); bump(R); lamp(N); END_STEP
    TRANSITION FROM A TO B := TRUE; END_TRANSITION
    TRANSITION named FROM B TO C := TRUE; END_TRANSITION
    TRANSITION FROM C TO D := TRUE; END_TRANSITION
    TRANSITION FROM D TO E := TRUE; END_TRANSITION
    STEP E: END_STEP
    ACTION bump: n := n + 1; END_ACTION"""
    runs = [after(main("lamp, late : BOOL; n : INT;", chart), seconds) for seconds in range(5)]
    assert [run["lamp"] for run in runs] == [True, True, True, False, False]
    assert (runs[-1]["n"], runs[-1]["late"]) == (2, False)
    assert "line 5: lamp belongs to the steps C and B" in compiled(main("lamp, late : BOOL; n : INT;", chart)).notes[0]


def test_a_pulse_that_does_not_come_at_power_up_gets_a_note():
    program = compiled(main("q : BOOL;", "INITIAL_STEP A: q(P1); END_STEP"))
    assert "main.st, line 2" in program.notes[0] and "power-up" in program.notes[0]


@pytest.mark.parametrize("count", [39, 40, 41, 80, 1200])
def test_long_lists_of_branches_and_operands(count):
    cases = " ".join(f"{n}: x := {n};" for n in range(count))
    body = f"""k := k + {count // 2}; x := 0; CASE k OF {cases} ELSE x := -1; END_CASE; sum := sum * 10000 + x;
        total := {" + ".join(["k"] * count)}; any := {" OR ".join(f"k = {n}" for n in range(count))};"""
    values = after(main("k : DINT := -1; x, total : DINT; sum : LINT; any : BOOL;", body), 2)
    half = count // 2
    assert values["sum"] == ((half - 1) * 10000 + 2 * half - 1) * 10000 - 1
    assert (values["total"], values["any"]) == (count * (3 * half - 1), False)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_a_file_reads_the_same_however_it_is_saved(encoding, line_end, tmp_path):
    text = main("s : STRING;", "// 20 \u00b0C\n\u00a0s := 'gr\u00f6\u00dfe \u20ac';").replace("\n", line_end)
    (path := tmp_path / "main.st").write_bytes(text.encode(encoding))
    program = compile_program([read_source(path)])
    (plc := Plc(program)).run_until(0)
    assert plc.values() == {"main.s": "gr\u00f6\u00dfe \u20ac"} and program.points[0].line == 3


def test_no_name_or_string_of_the_users_reaches_the_generated_code():
    text = """FUNCTION __import__ : STRING VAR_INPUT eval : STRING; END_VAR
        __import__ := CONCAT(eval, '"); evil(1) #'); END_FUNCTION
    PROGRAM exec VAR G, B, NOW, __class__ : STRING; END_VAR
        __class__ := __import__('evil'); G := __class__; END_PROGRAM"""
    program = compile_program([Source("evil.st", text)])
    codes = [program.code, *(part for part in program.code.co_consts if hasattr(part, "co_names"))]
    words = repr([(code.co_names, code.co_varnames, code.co_consts) for code in codes])
    assert not [word for word in ("evil", "eval", "exec", "__") if word in words]
    (plc := Plc(program)).run_until(0)
    assert plc.values()["exec.G"] == 'evil"); evil(1) #'
