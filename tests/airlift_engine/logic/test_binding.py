"""Tying variables to tags, and carrying their values, for any kind of program."""

import math

import pytest

from airlift_engine.errors import InputError
from airlift_engine.logic.binding import Binding
from airlift_engine.logic.io_map import Scaling
from airlift_engine.logic.ports import Port, Variable
from airlift_engine.logic.wiring import wire
from airlift_tags import TAGS
from tests.airlift_engine.helpers import session_of

INT = (-32768, 32767)
VALVE = Variable("Z1_Command", float)


def test_a_scaled_integer_rounds_and_stops_at_the_ends_of_its_type():
    port = Port(TAGS["Mixer.Pressure"], Variable("x", int, limits=INT), Scaling(5530, 27648, 0, 40))
    assert [port.raw(value) for value in (0.0, 20.0, 40.0, 80.0)] == [5530, 16589, 27648, 32767]
    assert port.value(16589) == 20.0


def test_an_output_is_clamped_within_a_thousandth_of_its_span_and_refused_beyond():
    port = Port(TAGS["Z1.Command"], VALVE)
    assert [port.value(raw) for raw in (100.00001, 100.09, -0.09)] == [100.0, 100.0, 0.0]
    for raw in (100.11, -0.11, math.nan, math.inf):
        with pytest.raises(ValueError, match="takes 0 to 100 %"):
            port.value(raw)


@pytest.mark.parametrize(
    ("tag", "variable", "value", "raw"),
    [
        ("Controller.Mode", Variable("x", bool), "Manual", True),
        ("Controller.Mode", Variable("x", int, limits=INT), "Auto", 0),
        ("Controller.Mode", Variable("x", int, choices=(("MANUAL", 0), ("AUTO", 1))), "Auto", 1),
        ("Controller.StateCode", Variable("x", int, choices=(("Stopped", 0), ("HOPPER_DELAY", 7))), 1, 7),
        ("Z4.Command", Variable("x", bool), 100.0, True),
        ("Doser.Run", Variable("x", int, limits=INT), True, 1),
        ("Controller.HopperDelay", Variable("x", int, per_second=1000), 1.5, 1500),
    ],
)
def test_a_variable_may_have_any_sensible_type(tag, variable, value, raw):
    port = Port(TAGS[tag], variable)
    assert (port.raw(value), port.value(raw)) == (raw, value)


@pytest.mark.parametrize(
    ("variable", "message"),
    [
        (Variable("Hopper_Mas", float, writes=False), "did you mean Hopper_Mass"),
        (Variable("HopperMass", float, writes=False), "did you mean Hopper_Mass"),
        (Variable("Z2_Comand", float), "did you mean Z2_Command"),
        (Variable("DoserRun", bool, reads=False), "did you mean Doser_Run"),
        (Variable("Design_feed_kgs", float, writes=False), "did you mean Design_feed_kg_s"),
        (Variable("Truth_Hopper_Mass", float, writes=False), "never Truth tags"),
        (Variable("Hopper_Mass", bool), "holds true or false, but Hopper.Mass is a number"),
        (Variable("Hopper_Mass", float, reads=False, settable=False), "is a controller's input"),
        (Variable("z1.command", float), "both Z1_Command and z1.command write Z1.Command"),
    ],
)
def test_a_likely_mistake_is_refused(variable, message):
    with pytest.raises(InputError, match=message):
        wire("mine", [VALVE, variable])


def test_a_programs_own_variables_pass_and_a_loose_end_is_told():
    own = [Variable(name, float) for name in ("HopperMass", "Z1_Command_Old", "Hopper_Mass_Filtered", "Z2_Command_1")]
    loose = [Variable("Hopper_Level", float, writes=False), Variable("Lamp", bool, address="%QX0.0")]
    wiring = wire("mine", [VALVE, Variable("Z2_Command", float), *own, *loose])
    assert [port.tag.name for port in wiring.outputs] == ["Z1.Command", "Z2.Command"]
    assert "nothing sets Hopper_Level:" in wiring.notes[0] and "driven by Lamp:" in wiring.notes[1]


def test_a_program_that_sets_no_output_is_refused():
    with pytest.raises(InputError, match="sets no output"):
        wire("mine", [Variable("Z1_Command", float, writes=False), Variable("Controller_State", str)])


def test_an_output_that_cannot_be_read_back_undoes_nothing_by_repeating_itself():
    session, _ = session_of()
    one_way = [Variable(name, float, reads=False, settable=False) for name in ("Z2_Command", "Doser_FeedSetpoint")]
    binding, values = Binding(wire("mine", one_way), session.design), dict(session.values)

    def scan(raws, operator):
        values.update(operator)
        binding.read(values)
        values.update(binding.write(raws, values))
        return values["Z2.Command"], values["Doser.FeedSetpoint"]

    assert scan([40.0, 30.0], {}) == (40.0, 30.0)
    assert scan([40.0, 30.0], {"Controller.Mode": "Manual", "Z2.Command": 5.0, "Doser.FeedSetpoint": 9.0}) == (5.0, 9.0)
    assert scan([0.0, 30.0], {}) == (0.0, 9.0), "a trip acts in Manual"
    assert scan([0.0, 20.0], {"Controller.Mode": "Auto", "Z2.Command": 7.0}) == (0.0, 20.0)
