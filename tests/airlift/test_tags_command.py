"""`airlift tags` in each of its formats."""

import csv
import dataclasses
import io
import json
import re
import sys
from pathlib import Path

import pytest

from airlift.cli.main import main
from airlift.modbus_server.register_map import register_map
from airlift_engine.logic.frame import without_frame
from airlift_tags import STATE_NAMES, TAGS
from controller import Design

# IEC 61131-3: no underscore twice or last in a name, and a real literal has a decimal point.
DECLARATION = re.compile(
    r"    (?P<name>[A-Za-z](?:_?[A-Za-z0-9])*) : "
    r"(?P<type>BOOL|DINT(?: := \d+)?|STRING|LREAL(?: := (?P<real>-?\d+\.\d+(?:E[+-]?\d+)?))?);"
)


@pytest.fixture
def tags(tmp_path, monkeypatch, capsys):
    """Runs the command in an empty folder; gives its standard output, or its message if it is to fail."""
    monkeypatch.chdir(tmp_path)

    def give(*arguments, status=0):
        monkeypatch.setattr(sys, "argv", ["airlift", "tags", *arguments])
        with pytest.raises(SystemExit) as ended:
            main()
        assert ended.value.code == status
        return capsys.readouterr()[bool(status)]

    return give


def rows_of(text):
    return {row["name"]: row for row in csv.DictReader(io.StringIO(text))}


def test_the_table_and_the_csv_list_every_tag(tags):
    assert [line.split()[0] for line in tags().splitlines()[1:]] == list(TAGS)
    rows = rows_of(tags("--format", "CSV"))
    assert list(rows) == list(TAGS)
    assert list(rows["Z2.Command"].values())[1:-1] == [
        "ns=2;s=Z2.Command", "Double", "%", "0", "100", "", "output", "viewer", "operator",
    ]  # fmt: skip


def test_the_markdown_lists_every_tag(tags):
    page = tags("--format", "markdown")
    assert [name for name in TAGS if f"| `{name}` |" not in page] == []


def test_the_modbus_map(tags):
    rows = rows_of(tags("--format", "modbus"))
    assert list(rows) == list(register_map())
    assert list(rows["Z2.Command"].values())[1:-1] == [
        "202",
        "2",
        "Float32",
        "10404",
        "output",
        "rw",
        "%",
        "0",
        "100",
        "",
    ]
    assert (rows["Hopper.Mass"]["access"], rows["Controller.Mode"]["codes"]) == ("r", "0=Auto|1=Manual")
    assert (rows["Controller.State"]["type"], rows["Controller.State"]["float64_address"]) == ("Text", "")


def test_the_iec_declarations_are_well_formed_and_hold_the_plants_design(tags):
    Path("plant.yaml").write_text("water_depth_m: 4000")
    text = tags("--format", "iec", "--plant", "plant.yaml")
    assert text.isascii() and "(* Z2.Command, Modbus 202 Float32: " in text
    code = re.sub(r"\(\*(?:(?!\(\*).)*?\*\)", "", without_frame(text), flags=re.S)
    sections = r"VAR_GLOBAL(?: CONSTANT)?\n(.*?)END_VAR"
    assert not re.sub(sections, "", code, flags=re.S).strip()
    lines = "".join(re.findall(sections, code, re.S)).splitlines()
    declared = [DECLARATION.fullmatch(line.rstrip()) for line in lines]
    assert all(declared)
    names = [*(name.replace(".", "_") for name in register_map()), *(f"State_{state}" for state in STATE_NAMES)]
    assert sorted(one["name"] for one in declared) == sorted(names)
    assert len({name.lower() for name in names}) == len(names), "the language ignores case"

    design = json.loads(tags("--format", "design", "--plant", "plant.yaml"))
    assert list(design) == [field.name for field in dataclasses.fields(Design)] and design["water_depth_m"] == 4000
    assert {one["name"].removeprefix("Design_"): float(one["real"]) for one in declared if one["real"]} == design


def test_the_files_name_chooses_the_format(tags):
    for name, form in (("io.ST", "iec"), ("io.csv", "csv"), ("io.json", "design"), ("io.txt", "table")):
        assert tags("--out", name) == ""
        assert Path(name).read_text(encoding="utf-8") == tags("--format", form)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("--format", "xlsx"), "unknown format 'xlsx'; choose one of table,"),
        (("--out", "absent/io.csv"), "cannot write absent"),
        (("--format", "iec", "--plant", "absent.yaml"), "absent.yaml"),
    ],
)
def test_bad_input_is_one_message(tags, arguments, message):
    said = tags(*arguments, status=2)
    assert message in said and said.count("\n") == 1
