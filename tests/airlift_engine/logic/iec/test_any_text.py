"""Any text gives a program or one short message; any program runs or faults, and its values stay within their types."""

import json
import random
import re
from pathlib import Path

import pytest

from airlift_engine.errors import InputError
from airlift_engine.logic.iec import Plc, ProgramFault, runtime
from airlift_engine.logic.iec.functions import STANDARD
from tests.airlift_engine.logic.iec.helpers import compiled, main

TEXTS = [path.read_text() for path in sorted(Path(__file__).with_name("programs").glob("*.st"))]
WORD = re.compile(r"'[^'\n]*'|[\w#%]+(?:\.\d+)?|:=|=>|<=|>=|<>|\.\.|\*\*|\(\*|\*\)|\S")
ODD = [
    "\0",
    "\ud800",
    "\u0131",
    "{",
    "}",
    '"',
    "$",
    "%I*",
    "16#",
    "T#",
    "1e999",
    "^",
    "RETAIN",
    "CONSTANT",
    "AT",
    "EN",
    "ENO",
]
TYPES = {
    "BOOL": "TRUE",
    "SINT": "-128",
    "INT": "3",
    "DINT": "-1",
    "LINT": "9223372036854775807",
    "USINT": "0",
    "UDINT": "4294967295",
    "ULINT": "18446744073709551615",
    "BYTE": "200",
    "LWORD": "16#8000000000000000",
    "REAL": "3.0E38",
    "LREAL": "-1.0E308",
    "TIME": "T#-106751d",
    "DATE": "D#0001-01-01",
    "TOD": "TOD#23:59:59.5",
    "DT": "DT#9999-12-31-23:59:59",
    "STRING": "'9e999'",
    "WSTRING": '"T#5s"',
    "Colour": "Green",
    "Level": "-2",
    "Row": "[1, 2]",
    "Box": "(n := 1)",
    "TON": "(PT := T#1s)",
}
DERIVED = """TYPE Colour : (Red := 1, Green := 5); Paint : (Red, Blue); Level : INT (-3..3); Row : ARRAY[0..1] OF INT; \
Box : STRUCT n : INT; END_STRUCT; END_TYPE"""
SIGNS = ["+", "-", "*", "/", "MOD", "**", "AND", "OR", "XOR", "<", "=", "<>"]
LITERALS = [
    "0",
    "1",
    "-1",
    "70000",
    "18446744073709551615",
    "0.0",
    "2.5",
    "1.0E308",
    "''",
    "'ab'",
    "T#1s",
    "Red",
    "TRUE",
]


@pytest.fixture(autouse=True)
def small_budget(monkeypatch):
    monkeypatch.setattr(runtime, "STATEMENTS_PER_CYCLE", 5000)


def loads(text):
    try:
        plc = Plc(compiled(text), 1000)
    except InputError as error:
        assert re.fullmatch(r"main\.st, line \d+: .{5,400}", str(error)), text
        return False
    try:
        plc.run_until(0), plc.run_until(2)
    except ProgramFault as fault:
        assert 1 <= fault.line <= text.count("\n") + 1, text
    saved = json.dumps([plc.snapshot(), plc.retained(), plc.values()], allow_nan=False)
    plc.restore(json.loads(saved)[0])  # which refuses a value beyond its type
    assert json.dumps([plc.snapshot(), plc.retained(), plc.values()]) == saved, text
    assert all(plc.program.find(variable.path) for variable in plc.program.variables[:3])
    return True


def damaged(draw):
    text = draw.choice(TEXTS)
    for _ in range(draw.choice((1, 1, 1, 3))):
        matches = list(WORD.finditer(text))
        word, other = draw.choice(matches), draw.choice(matches)[0]
        alike = [m[0] for m in matches if (m[0].islower(), m[0].isupper()) == (word[0].islower(), word[0].isupper())]
        new = draw.choice((draw.choice(alike), draw.choice(alike), "", draw.choice(ODD), f"{word[0]} {other}"))
        text = text[: word.start()] + new + text[word.end() :]
    return text


def formula(draw, depth):
    def inner():
        return formula(draw, depth - 1)

    match draw.randrange(6 if depth else 2):
        case 0:
            return f"v{draw.choice(list(TYPES))}"
        case 1:
            return draw.choice(LITERALS)
        case 2:
            return f"({inner()} {draw.choice(SIGNS)} {inner()})"
        case 3:
            return draw.choice(("-{}", "NOT {}", "vRow[{}]", f"TO_{draw.choice(list(TYPES)[:18])}({{}})")).format(
                inner()
            )
    name, function = draw.choice([(name, function) for name, function in STANDARD.items() if name.isidentifier()])
    enable = draw.choice(([], [], ["ENO => vBOOL"], ["EN := vBOOL"]))
    return f"{name}({', '.join([*(inner() for _ in function.inputs), *enable])})"


def drawn_program(draw):
    value = formula(draw, draw.choice((1, 1, 2)))
    type = draw.choice(list(TYPES))
    cast = f"TO_{type}" if type.isupper() and type != "TON" and draw.random() < 0.7 else ""
    body = draw.choice(
        (
            *[f"v{type} := {cast}({value});"] * 4,
            f"CASE {value} OF 1: ; END_CASE;",
            f"FOR vINT := 1 TO {value} BY vSINT DO END_FOR;",
        )
    )
    used = [name for name in TYPES if f"v{name}" in body]
    return main(" ".join(f"v{name} : {name} := {TYPES[name]};" for name in used), body, DERIVED)


@pytest.mark.parametrize(("text_of", "count"), [(damaged, 150), (drawn_program, 500)])
def test_any_text(text_of, count):
    draw = random.Random(61131)
    loaded = [loads(text_of(draw)) for _ in range(count)]
    assert 0.03 * count < loaded.count(True) < 0.9 * count


def test_every_beginning_of_a_program_and_any_bytes():
    draw = random.Random(3)
    text = min(TEXTS, key=len)
    assert {loads(text[:end]) for end in (*range(0, len(text), 5), None)} == {False, True}
    assert not any(loads(draw.randbytes(draw.randrange(200)).decode("latin-1")) for _ in range(200))
