"""Builds FMUs from counter.c."""

import os
import shutil
import subprocess
import tempfile
import zipfile
from functools import cache
from pathlib import Path

import fmpy
import pytest

needs_gcc = pytest.mark.skipif(not (shutil.which("gcc") and os.name == "posix"), reason="it needs gcc, on POSIX")

WITH_STATE = 'canHandleVariableCommunicationStepSize="true" canGetAndSetFMUstate="true" canSerializeFMUstate="true"'
_VARIABLES = (  # in the order of their value references
    ("Design_water_depth_m", "Real", "parameter"),
    ("Hopper.Mass", "Real", "input"),
    ("Z4_Command", "Real", "output"),
    ("Controller_TimeoutIn", "Real", "output"),  # the step's size
    ("controller_hopperdelay", "Real", "output"),  # the first two, added
    ("Collector_RateTrim_In", "Real", "input"),
    ("Collector_RateTrim_Out", "Real", "output"),  # rises by 1 % a second
    ("Command_Stop", "Boolean", "input"),
    ("Controller_Heartbeat", "Integer", "output"),  # the steps that have seen Stop
    ("Controller_State", "String", "output"),
)


def description(fmi=2, flags=WITH_STATE, more=""):
    lines = []
    for reference, (name, kind, causality) in enumerate(_VARIABLES):
        variability = "fixed" if causality == "parameter" else "continuous" if kind == "Real" else "discrete"
        common = f'name="{name}" valueReference="{reference}" causality="{causality}" variability="{variability}"'
        start = "" if causality == "output" else ' start="0"'
        newer = {"Real": "Float64", "Integer": "Int32"}.get(kind, kind)
        older = f"<ScalarVariable {common}><{kind}{start}/></ScalarVariable>"
        lines.append(older if fmi == 2 else f"<{newer} {common}{start}/>")
    token, flags = ("guid", flags) if fmi == 2 else ("instantiationToken", flags.replace("FMUstate", "FMUState"))
    return (
        f'<?xml version="1.0"?>\n<fmiModelDescription fmiVersion="{fmi}.0" modelName="counter" {token}="1">\n'
        f'<CoSimulation modelIdentifier="counter" {flags}/>{more}\n'
        f"<ModelVariables>{''.join(lines)}</ModelVariables><ModelStructure/></fmiModelDescription>"
    )


@cache
def compiled(source, *options):
    with tempfile.TemporaryDirectory() as folder:
        command = ["gcc", "-shared", "-fPIC", "-w", "-x", "c", "-", "-o", f"{folder}/out", *options, "-lm"]
        subprocess.run(command, input=source, text=True, check=True)
        return Path(folder, "out").read_bytes()


def library_path(fmi=2):
    return f"binaries/{fmpy.platform if fmi == 2 else fmpy.platform_tuple}/counter{fmpy.sharedLibraryExtension}"


def build(folder, fmi=2, xml=None, files=None, **macros):
    """The path of counter.fmu. `files` adds, replaces or, with None, removes members of the archive."""
    options = [f"-I{Path(fmpy.__file__).parent / 'c-code'}", f"-DFMI={fmi}", *(f"-D{k}={v}" for k, v in macros.items())]
    binary = compiled(Path(__file__).with_name("counter.c").read_text(), *options)
    members = {"modelDescription.xml": xml or description(fmi), library_path(fmi): binary} | (files or {})
    with zipfile.ZipFile(folder / "counter.fmu", "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            if content is not None:
                archive.writestr(name, content)
    return str(folder / "counter.fmu")
