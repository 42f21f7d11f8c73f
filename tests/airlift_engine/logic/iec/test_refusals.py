"""A program that cannot be run gets one message, with its file, its line and the cause."""

import pickle

import pytest

from airlift_engine.errors import InputError
from airlift_engine.logic.iec import Source, compile_program, read_source
from tests.airlift_engine.logic.iec.helpers import compiled, main

VARIABLES = "i : INT; d : DINT; r : REAL; b : BOOL; s : STRING; a : ARRAY[1..3] OF INT; t : TON; Level : INT;"
BEFORE = """VAR_GLOBAL CONSTANT limit : INT := 1; END_VAR TYPE A1 : (Off, Up); A2 : (Off, Down); END_TYPE \
FUNCTION Add1 : INT VAR_INPUT x, y : INT; END_VAR VAR_IN_OUT z : INT; END_VAR END_FUNCTION"""


def refusal(text):
    with pytest.raises(InputError) as caught:
        compiled(text)
    return str(caught.value)


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("i := 1\ni := 2;", "expected ';' after '1', found 'i'"),
        ("i := ;", "expected a value, found ';'"),
        ("i = 1;", "expected ':='"),
        ("IF b i := 1; END_IF;", "expected THEN, found 'i'"),
        ("IF b THEN END_FOR;", "expected END_IF, found 'END_FOR'"),
        ("IF b THEN ; ELSEIF (b) THEN ; END_IF;", "write ELSIF, not ELSEIF"),
        ("IF b THEN ; ENDIF\ni := 1;", "write END_IF, not ENDIF"),
        ("i := (1 + 2;", "expected ')', found ';'"),
        ("i := 1; (* open", "comment that begins here is never closed"),
        ("s := 'open;", "string that begins here does not end"),
        ("s := '$Q';", "no known escape"),
        ("i := 1 ? 2;", "the character '?'"),
        ("i := 2#102;", "not a number in base"),
        ("i := " + "9" * 5000 + ";", "does not fit in 64 bits"),
        ("i := 40000;", "40000 is out of the range of INT"),
        ("r := 1.0E39;", "too large for REAL"),
        ("t(PT := T#5x);", "not a valid TIME"),
        ("b := D#2023-02-29 > D#2023-01-01;", "not a valid DATE"),
        ("i := Levle;", "there is no variable Levle; did you mean Level?"),
        ("i := d;", "expected INT, found DINT; convert it with DINT_TO_INT"),
        ("i := r;", "REAL_TO_INT"),
        ("b := i;", "expected BOOL, found INT"),
        ("IF i THEN END_IF;", "expected BOOL, found INT"),
        ("i := i + b;", "+ cannot be applied to INT and BOOL"),
        ("s := s + s;", "CONCAT"),
        ("b := s = i;", "STRING and INT do not go together"),
        ("b := Up = Down;", "A1 and A2 do not go together"),
        ("b := a = a;", "cannot be compared"),
        ("r := r MOD 2;", "MOD takes whole numbers"),
        ("i := a[4];", "the index 4 is out of the range 1..3"),
        ("i := a[1, 1];", "a takes 1 index"),
        ("i := a[r];", "an index is a whole number"),
        ("b := i.16;", "bits 0 to 15"),
        ("limit := 2;", "limit cannot be changed: it is a constant"),
        ("t.Q := TRUE;", "only TON itself sets it"),
        ("t(INN := b);", "TON has no parameter INN; did you mean IN?"),
        ("t(Q := b);", "Q is an output of TON; connect it with =>"),
        ("t(IN := b, IN := b);", "IN is given twice"),
        ("TON(IN := b);", "declare an instance"),
        ("b := t(IN := b);", "in a statement of its own"),
        ("i := Add1(1, 2);", "takes 3 arguments, not 2"),
        ("i := Add1(1, 2, 3);", "expected a variable"),
        ("i := Add1(1, 2, d);", "z needs a variable of the type INT"),
        ("i := Add1(x := 1);", "needs a variable for z"),
        ("i := LIMIT(1, 2);", "LIMIT needs its input MX"),
        ("i := LEN(i);", "LEN: expected a string"),
        ("EXIT;", "only in a loop"),
        ("CASE r OF 1: ; END_CASE;", "CASE takes a whole number"),
        ("CASE i OF d: ; END_CASE;", "expected a constant"),
        ("FOR r := 1 TO 2 DO END_FOR;", "FOR counts with a whole number"),
        ("LD b\nST b", "Instruction List (IL) is not supported"),
        ("LD 5\nST i", "Instruction List"),
        ("start: LD b", "Instruction List"),
        ("INITIAL_STEP S1: END_STEP TRANSITION FROM S1 TO S1 : LD b END_TRANSITION", "Instruction List"),
        ("i := d^;", "pointers and references are not supported"),
        ("d := ADR(i);", "pointers and references are not supported (ADR)"),
        ("JMP there;", "jumps are not supported"),
        ("{{ system(); }}", "C code in a pragma is not supported"),
        ("{I = rand() % 5}", "C code in a pragma"),
        ("{srand(1)}", "C code in a pragma"),
        ("{IF defined(X)} i := 1; {END_IF}", "conditional compilation"),
        ("STEP S1: END_STEP", "no INITIAL_STEP"),
        ("INITIAL_STEP S1: END_STEP TRANSITION FROM S1 TO S2 := b; END_TRANSITION", "there is no step S2"),
        ("INITIAL_STEP S1: pump(N); END_STEP", "there is no action or BOOL variable pump"),
        ("INITIAL_STEP S1: i(N); END_STEP", "an ACTION or a BOOL variable"),
        ("INITIAL_STEP S1: b(D); END_STEP", "needs a time"),
        ("INITIAL_STEP S1: b(X); END_STEP", "X is not a qualifier"),
        ("INITIAL_STEP S1: END_STEP ACTION go: S1.X := b; END_ACTION", "only the chart sets it"),
        ("i := " + "-" * 5000 + "1;", "nested more than 50"),
        ("i := " + "(1 + " * 5000 + "1" + ")" * 5000 + ";", "nested more than 50"),
        ("IF b THEN " * 500 + "END_IF; " * 500, "nested more than 50"),
        ("WHILE b DO " * 17 + "END_WHILE; " * 17, "loops are nested more than 16"),
        ("r := " + "(" * 30 + "r" + " * r * r * r * r * r)" * 30 + ";", "nested too deeply"),
    ],
    ids=lambda text: text[:30],
)
def test_a_statement(body, cause):
    message = refusal(main(VARIABLES, body, BEFORE))
    assert message.startswith("main.st, line 2: ") and cause in message and len(message) < 200


def chain_of(pattern, count=60):
    return " ".join(pattern.format(this=f"x{n}", next=f"x{n + 1}") for n in range(count))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("VAR_GLOBAL p : POINTER TO INT; END_VAR", "pointers and references are not supported (POINTER)"),
        ("FUNCTION_BLOCK F EXTENDS G END_FUNCTION_BLOCK", "object-oriented programming is not supported (EXTENDS)"),
        ("FUNCTION_BLOCK F METHOD M END_METHOD END_FUNCTION_BLOCK", "(METHOD)"),
        ("TYPE U : UNION a : INT; END_UNION END_TYPE", "unions are not supported"),
        ("CONFIGURATION C VAR_ACCESS a : b : INT; END_VAR END_CONFIGURATION", "access paths"),
        ("VAR_GLOBAL a : ARRAY[*] OF INT; END_VAR", "variable length"),
        ('{#include "other.st"}', "give the folder"),
        ("x := 1;", "expected PROGRAM, FUNCTION_BLOCK"),
        ("VAR x : INT; END_VAR", "VAR may stand only in a program"),
        ("VAR_GLOBAL x : INT; X : INT; END_VAR", "declared twice; see main.st, line 2"),
        ("VAR_GLOBAL x : INTT; END_VAR", "did you mean INT?"),
        ("VAR_GLOBAL x : INT; y : INT := x; END_VAR", "expected a constant"),
        ("VAR_GLOBAL x : ARRAY[1..2] OF INT := [3(0)]; END_VAR", "more initial values than the 2 elements"),
        ("VAR_GLOBAL x : ARRAY[2..1] OF INT; END_VAR", "is empty"),
        ("VAR_GLOBAL x AT %IX0.0 : INT; END_VAR", "the address of a BOOL"),
        ("VAR_GLOBAL x AT %IW0 : INT; y AT %IW0 : WORD; END_VAR", "%IW0 is WORD here, but INT in main.st, line 2"),
        ("PROGRAM P VAR_EXTERNAL x : INT; END_VAR main(); END_PROGRAM", "there is no VAR_GLOBAL x"),
        ("PROGRAM other END_PROGRAM", "add a CONFIGURATION"),
        ("CONFIGURATION C PROGRAM p WITH fast : main; END_CONFIGURATION", "there is no task fast"),
        ("CONFIGURATION C PROGRAM p : mian; END_CONFIGURATION", "there is no PROGRAM mian"),
        ("CONFIGURATION C END_CONFIGURATION CONFIGURATION D END_CONFIGURATION", "second CONFIGURATION"),
        ("FUNCTION F : INT F := G(); END_FUNCTION FUNCTION G : INT G := F(); END_FUNCTION", "recursion is not allowed"),
        ("FUNCTION_BLOCK F VAR f : F; END_VAR END_FUNCTION_BLOCK", "F is defined in terms of itself"),
        ("TYPE T : ARRAY[0..1] OF T; END_TYPE", "in terms of itself"),
        ("VAR_GLOBAL CONSTANT a : INT := b; b : INT := a; END_VAR", "in terms of itself"),
        ("VAR_GLOBAL x : ARRAY[0..999999999999] OF INT; END_VAR", "more than 1,000,000 values"),
        ("VAR_GLOBAL x, y : ARRAY[1..600000] OF INT; END_VAR", "more than 1,000,000 values in all"),
        ("VAR_GLOBAL x : ARRAY[1..9000] OF STRING[32000]; END_VAR", "more than 1,000,000 values"),
        ("VAR_GLOBAL x : STRING[99999]; END_VAR", "1 to 32,767 characters"),
        (f"TYPE x0 : INT; {chain_of('{next} : STRUCT a, b : {this}; END_STRUCT;')} END_TYPE", "more than 1,000,000"),
        (f"TYPE x0 : INT; {chain_of('{next} : STRUCT a : {this}; END_STRUCT;')} END_TYPE", "nested more than 50"),
        (f"TYPE {chain_of('{this} : {next};', 500)} END_TYPE", "nested more than 50"),
        (
            chain_of("FUNCTION {next} : INT {next} := {this}(); END_FUNCTION") + " FUNCTION x0 : INT END_FUNCTION",
            "nested more than 50",
        ),
    ],
    ids=lambda text: text[:30],
)
def test_a_declaration(text, cause):
    message = refusal(f"PROGRAM main END_PROGRAM\n{text}")
    assert message.startswith("main.st, line 2: ") and cause in message


def test_files_that_hold_no_program(tmp_path):
    assert refusal("") == "main.st, line 1: there is no PROGRAM to run"
    assert "longer than 2,000,000 characters" in refusal(" " * 2_000_001)
    with pytest.raises(InputError, match="missing.st"):
        read_source(tmp_path / "missing.st")


def test_a_message_names_the_line_of_the_file_that_the_text_was_drawn_from_and_survives_a_worker():
    sources = [
        Source("io.st", "VAR_GLOBAL x : INT; END_VAR"),
        Source("plc.xml", "PROGRAM p\nx := y;\nEND_PROGRAM", (7, 42, 50)),
    ]
    with pytest.raises(InputError) as caught:
        compile_program(sources)
    assert str(pickle.loads(pickle.dumps(caught.value))) == "plc.xml, line 42: there is no variable y"
