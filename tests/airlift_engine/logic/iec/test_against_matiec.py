"""Each program in programs/ gives the values that matiec gave, in every cycle.

The programs were written for these tests. The values in the .jsonl files came from matiec as OpenPLC v3 ships it
(commit bb35f69, g++ on x86-64), with drawn inputs. A line is one cycle: the inputs written before it, and every
variable that it changed.
"""

import json
import math
from pathlib import Path

import pytest

from airlift_engine.logic.iec import Plc, compile_program, read_source

PROGRAMS = sorted(Path(__file__).with_name("programs").glob("*.st"))


def cycles_of(path):
    return [json.loads(line) for line in path.with_suffix(".jsonl").read_text().splitlines()]


def run_cycle(plc, number, cycle):
    for name, value in cycle["given"].items():
        plc.write(plc.program.find(name), value)
    plc.run_until(number * 0.25)


def same(value, expected, type):
    if type == "LREAL":  # the last bit of SIN and the like depends on the system
        return repr(value) == expected or math.isclose(value, float(expected), rel_tol=1e-14)
    return value == expected and isinstance(value, bool) == isinstance(expected, bool)


@pytest.mark.parametrize("path", PROGRAMS, ids=lambda path: path.stem)
def test_every_variable_agrees_in_every_cycle(path):
    program = compile_program([read_source(path)])
    plc, expected = Plc(program), {}
    for number, cycle in enumerate(cycles_of(path)):
        run_cycle(plc, number, cycle)
        expected |= {program.find(name): value for name, value in (cycle["given"] | cycle["changed"]).items()}
        found = {variable: plc.read(variable) for variable in expected}
        assert not [
            (number, v.path, found[v], value) for v, value in expected.items() if not same(found[v], value, v.type)
        ]
    assert len(expected) > 15


@pytest.mark.parametrize("path", PROGRAMS, ids=lambda path: path.stem)
def test_a_run_goes_on_from_a_snapshot_in_strict_json_as_if_unbroken(path):
    program = compile_program([read_source(path)])
    unbroken, resumed = Plc(program), Plc(program)
    for number, cycle in enumerate(cycles_of(path)[:25]):
        saved = json.dumps(resumed.snapshot(), allow_nan=False)
        resumed = Plc(program)
        resumed.restore(json.loads(saved, parse_int=lambda digits: int(float(digits))))  # as JavaScript reads it
        for plc in (unbroken, resumed):
            run_cycle(plc, number, cycle)
        assert resumed.snapshot() == unbroken.snapshot()
