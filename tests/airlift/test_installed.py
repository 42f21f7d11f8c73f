"""What someone who has just installed the program tries first. `.ci/run` also runs this on the oldest libraries."""

import asyncio
import json
import os
import re
import subprocess
import urllib.request
from pathlib import Path

import pytest
import typer
from asyncua import Client
from pymodbus.client import ModbusTcpClient
from websockets.sync.client import connect

from airlift import open_session
from airlift.cli.main import app
from airlift_engine.scenario.scenario import INITIAL_CONDITIONS, load_scenario
from airlift_engine.session.session import Session
from airlift_engine.version import VERSION
from tests.airlift_engine.helpers import COMMAND

CHECKOUT = Path(__file__).parents[2]
TITLE = "Пуск эрлифта № 1, 深海"
CONTROLLER = f"""
class Talker:
    def __init__(self, design):
        print("{TITLE}")

    def scan(self, *_):
        return {{}}
"""


def test_the_version_is_printed(airlift):
    assert airlift("--version") == (0, f"airlift {VERSION}\n", "")


@pytest.mark.parametrize("name", INITIAL_CONDITIONS)
def test_an_initial_condition_is_a_scenario_for_commands_as_for_the_api(name):
    scenario = load_scenario(name.upper())
    assert (scenario.initial, scenario.name, scenario.title) == (name, name, f"{name.title()} plant")
    by_command, by_api = Session(load_scenario(name)), open_session({"initial": name})
    by_command.step(5)
    by_api.step(5)
    assert by_command.digest == by_api.digest


def test_a_misspelt_initial_condition_is_named(airlift):
    status, _, error = airlift("serve", "runing")
    assert status == 2 and "running" in error


def test_every_command_has_help(airlift):
    for command in [[], *([name] for name in typer.main.get_command(app).commands), ["calc", "sieve"]]:
        status, out, _ = airlift(*command, "--help")
        assert status == 0 and "Usage" in out, command


def test_the_examples_are_copied_and_nothing_is_overwritten(airlift, tmp_path):
    def contents(folder):
        files = (path for path in folder.rglob("*") if path.suffix in (".py", ".st", ".json", ".yaml", ".csv"))
        return {path.relative_to(folder): path.read_text("utf-8") for path in files}

    shipped, own = contents(CHECKOUT / "airlift/examples"), Path("simple_controller.py")
    assert airlift("examples")[0] == 0 and contents(tmp_path / "examples") == shipped and own in shipped
    (tmp_path / "examples" / own).write_text("mine")
    (tmp_path / "examples/fuxa/airlift.json").unlink()
    status, out, _ = airlift("examples", tmp_path / "examples")
    assert (status, out.count("written"), out.count("kept,")) == (0, 1, len(shipped) - 1)
    assert contents(tmp_path / "examples") == shipped | {own: "mine"}
    for not_a_folder in (Path("examples") / own, Path("examples") / own / "below"):
        status, _, error = airlift("examples", not_a_folder)
        assert (status, error.count("\n")) == (2, 1) and str(not_a_folder) in error


@pytest.mark.skipif(os.name == "nt", reason="git makes no links there by default")
def test_a_checkout_still_has_its_examples_folder():
    assert (CHECKOUT / "examples").samefile(CHECKOUT / "airlift/examples")


@pytest.fixture
def legacy(tmp_path):
    """Options for a process whose redirected output is cp1252, and which warns of each file opened by the locale."""
    (tmp_path / "пуск.yaml").write_text(f"title: {TITLE}\ninitial: running\nduration: 1 min", encoding="utf-8")
    environment = os.environ | {"PYTHONWARNDEFAULTENCODING": "1", "PYTHONIOENCODING": "cp1252"}
    return {"cwd": tmp_path, "env": environment, "encoding": "utf-8", "stdout": subprocess.PIPE}


def test_redirected_output_takes_any_text(legacy, tmp_path):
    def give(*arguments):
        done = subprocess.run([*COMMAND, *arguments], stderr=subprocess.PIPE, timeout=300, **legacy)
        assert "Traceback" not in done.stderr
        assert all("site-packages" in file for file in re.findall(r"(.*): EncodingWarning", done.stderr))
        return done

    (tmp_path / "talker.py").write_text(CONTROLLER, encoding="utf-8")
    plain = give("run", "пуск.yaml", "--out", "итог", "--controller", "talker.py:Talker")
    assert plain.returncode == 0 and plain.stdout.count(TITLE) == 2 and "итог" in plain.stdout
    assert TITLE in (tmp_path / "итог/report.html").read_text("utf-8")
    assert json.loads(give("run", "пуск.yaml", "--json").stdout)["title"] == TITLE
    assert "нет.yaml" in give("run", "нет.yaml").stderr
    analysis = CHECKOUT / "tests/data/sieve/ranges_cp1251.csv"
    sieve = give("calc", "sieve", analysis, "--material", "ore", "--plot", "сито.png")
    assert sieve.returncode == 0 and (tmp_path / "сито.png").exists()


def test_serve_answers_on_every_protocol(legacy):
    async def state_over_opcua(url):
        async with Client(url) as client:
            return await client.get_node("ns=2;s=Controller.State").read_value()

    ports = ("--opcua-port", "0", "--http-port", "0", "--modbus-port", "0")
    with subprocess.Popen([*COMMAND, "serve", "пуск.yaml", *ports], **legacy) as server:
        try:
            greeting = ""
            while (line := server.stdout.readline()) != "ready\n":
                assert line
                greeting += line
            assert TITLE in greeting
            assert asyncio.run(state_over_opcua(re.search(r"opc\.tcp://\S+", greeting)[0])) == "Running"
            with ModbusTcpClient("127.0.0.1", port=int(re.search(r"Modbus.*127\.0\.0\.1:(\d+)", greeting)[1])) as plc:
                assert any(plc.read_input_registers(0, count=8).registers)
            site = re.search(r"http://([\d.:]+)", greeting)[1]
            with urllib.request.urlopen(f"http://{site}/", timeout=60) as page:
                assert b"<html" in page.read()
            with connect(f"ws://{site}/ws/operator", origin=f"http://{site}") as screen:
                assert any('"Running"' in screen.recv(60) for _ in range(5))
        finally:
            server.kill()
