"""An FMU that cannot be used gets one message."""

import random
from pathlib import Path

import pytest

from airlift_engine.errors import InputError
from airlift_engine.logic.fmu import archive
from airlift_engine.logic.fmu.logic import FmuLogic, inspect_fmu
from airlift_engine.logic.fmu.model import read_model
from airlift_engine.scenario.design import design_for
from tests.airlift_engine.helpers import scenario
from tests.airlift_engine.logic.fmu.building import build, description, library_path, needs_gcc

pytestmark = needs_gcc

XML = description()
ENTITY = XML.replace("\n", '<!DOCTYPE a [<!ENTITY x "text">]>', 1).replace('"counter"', '"&x;"', 1)
UNUSABLE = {
    "for model exchange only": {"xml": XML.replace("CoSimulation", "ModelExchange")},
    "is of FMI 1.0": {"xml": XML.replace('fmiVersion="2.0"', 'fmiVersion="1.0"')},
    "no binary for this platform .* only for other64": {"files": {library_path(): None, "binaries/other64/c.dll": "x"}},
    "no modelDescription.xml at its top": {"files": {"modelDescription.xml": None, "a/modelDescription.xml": XML}},
    "is damaged: .* line 4": {"xml": XML[:-30]},
    "has a DOCTYPE": {"xml": ENTITY},
    "could declare XML entities": {"xml": ENTITY.encode("utf-16")},
    "does not follow the standard: .*line 4": {"xml": XML.replace('valueReference="1"', 'valueReference="one"')},
    "lacks a valid modelIdentifier": {"xml": XML.replace('Identifier="counter"', 'Identifier="../counter"')},
    "'../outside', which leads out": {"files": {"../outside": "x"}},
    "outside', which leads out": {"files": {"resources\\..\\..\\outside": "x"}},
    "would unpack to 60 MB": {"files": {"resources/zeros": bytes(60 * archive.MB)}},
    "Hopper.Mass is a fixed parameter": {
        "xml": XML.replace('"input" variability="continuous"', '"parameter" variability="fixed"', 1)
    },
    "did you mean Hopper_Mass": {"xml": XML.replace("Hopper.Mass", "Hoper_Mass")},
    "Hopper.Mass is an array": {
        "fmi": 3,
        "xml": description(3).replace('"continuous" start="0"/>', '"continuous"><Dimension start="2"/></Float64>', 1),
    },
}


@pytest.mark.parametrize("message", UNUSABLE)
def test_refused(tmp_path, message):
    with pytest.raises(InputError, match=f"^counter.fmu: .*{message}"):
        read_model(Path(build(tmp_path, **UNUSABLE[message])), tmp_path / "unpacked", None, None)
    assert not (tmp_path / "outside").exists()


def test_any_damage_gives_a_model_or_one_message(tmp_path):
    path, rng, refused = Path(build(tmp_path)), random.Random(1), 0
    whole = path.read_bytes()
    for trial in range(150):
        damaged = bytearray(whole)
        damaged[rng.choice([rng.randrange(len(whole)), rng.randrange(60), -rng.randrange(1, 170)])] = rng.randrange(256)
        path.write_bytes(damaged[: rng.choice([None, None, None, rng.randrange(len(whole))])])
        try:
            read_model(path, tmp_path / str(trial), None, None)
        except InputError:
            refused += 1
    assert 75 < refused < 150


def test_a_binary_that_does_not_load(tmp_path):
    fmu = build(tmp_path, files={library_path(): "text"})
    assert inspect_fmu(fmu) == ()
    with pytest.raises(InputError, match="counter.fmu: its binary cannot be loaded: .*counter"):
        FmuLogic(fmu, design_for(scenario().spec))
