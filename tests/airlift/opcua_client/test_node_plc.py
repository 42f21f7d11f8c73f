"""The client against a node-opcua server, which shares no code with it. That PLC is opcua_server/node/plc.js."""

import asyncio
import json
import os
import re
import shutil
import socket
import subprocess
from contextlib import asynccontextmanager
from pathlib import Path

import pytest

from airlift.cli.external import ControllerOptions, attached, inspected
from airlift.opcua_client.access import PASSWORD_VARIABLE, Access
from airlift.opcua_client.client import PlcClient
from airlift_engine.errors import InputError
from airlift_engine.live.live_session import LiveSession
from airlift_engine.logic import bridge
from airlift_engine.recording.replay import replay
from airlift_engine.runner import run_scenario
from airlift_tags import DRIVES
from tests.airlift.modbus_server.helpers import until
from tests.airlift_engine.helpers import COMMAND, scenario, write

FOLDER = Path(__file__).parents[2] / "opcua_server/node"
PASSWORD = "correct horse"
FEED = "Doser.FeedSetpoint"


class SameLogic:
    def __init__(self, design):
        self.feed = design.feed_kg_s

    def scan(self, time_s, inputs):
        outputs = {"Doser.FeedLimit": self.feed + inputs["Hopper.Mass"] / 8 + time_s % 7, "Z2.Command": 90.0}
        outputs |= {FEED: 50.0} if time_s == 5 else {}
        if inputs["Command.EmergencyStop"]:
            outputs |= {f"{drive}.Run": False for drive in DRIVES} | {"Controller.State": "Tripped"}
        return outputs | ({"Controller.StateCode": 0} if time_s == 0 else {})


class NodePlc:
    def __init__(self, process):
        self._process = process
        self.url = f"opc.tcp://127.0.0.1:{self._answer()}"

    def _answer(self):
        said = []
        for line in self._process.stdout:
            if line.startswith("answer "):
                return json.loads(line.removeprefix("answer "))
            said.append(line)
        pytest.fail("".join(said))

    def __call__(self, order, argument=None):
        print(json.dumps([order, argument]), file=self._process.stdin, flush=True)
        return self._answer()


@pytest.fixture(scope="module")
def node_plc(tmp_path_factory):
    if not (shutil.which("node") and (FOLDER / "node_modules/node-opcua-server").is_dir()):
        end = pytest.fail if os.environ.get("AIRLIFT_NO_SKIP") == "1" else pytest.skip
        end("needs Node, and `npm install --no-package-lock` in tests/opcua_server/node")
    folder = str(tmp_path_factory.mktemp("plc"))
    with subprocess.Popen(
        ["node", "plc.js", folder, PASSWORD], cwd=FOLDER, text=True,
        env=os.environ | dict.fromkeys(("HOME", "XDG_CONFIG_HOME", "APPDATA"), folder),
        stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
    ) as process:  # fmt: skip
        try:
            yield NodePlc(process)
        finally:
            process.kill()


@pytest.fixture
def plc(node_plc, monkeypatch):
    monkeypatch.setattr(bridge, "_FAREWELL_WALL_S", 0.0)
    node_plc("start", False)
    return node_plc


def map_file(folder, *rows):
    (folder / "map.csv").write_text("\n".join(["tag;variable;raw_min;raw_max;min;max;invert", *rows]))
    return folder / "map.csv"


def test_lockstep_by_name_gives_the_digest_of_the_same_logic_as_a_class(plc):
    steps = [{"at": 20, "set": {FEED: 40}}, {"at": 135, "command": "EmergencyStop"}]  # an SByte wraps on the way
    cases = [{"duration": 1}, {"duration": 1, "plant": {"water_depth_m": 4000}}, {"duration": 140, "steps": steps}]
    plc("write", {"Sim_CaseDone": 1, "Sim_ScanDone": 1, "Doser_FeedLimit": 3})  # left from an earlier run
    with attached(plc.url, ControllerOptions()) as logic:
        summaries = [run_scenario(scenario(**case), controller=logic) for case in cases]
    for case, summary in zip(cases, summaries, strict=True):
        exact = run_scenario(scenario(**case), controller=SameLogic)
        assert (summary["digest"], summary["states"]) == (exact["digest"], exact["states"])
    assert (summary["final"][FEED], summary["final"]["Controller.State"]) == (40, "Tripped")
    assert plc("read")["Sim_Case"] == 0


def test_a_map_with_node_ids_paths_and_scaling(plc, tmp_path):
    rows = (
        'Mixer.Pressure;"nsu=urn:test:plc;s=""DB"".""iwMixer""";0;27648;0;40',
        "Z3.Command;db.qwOutlet;0;1000;0;100",
        "Subsea.LinkOk;xLinkFault;;;;;yes",
    )
    plc("write", {"xLinkFault": True})
    seen = []

    def watch(session):
        seen.append(session.values["Mixer.Pressure"])
        session.add_scan_listener(lambda: session.scan == 1 and seen.append(plc("write", {"qwOutlet": 755})))

    with attached(inspected(plc.url, None, map_file(tmp_path, *rows)), ControllerOptions()) as logic:
        summary = run_scenario(scenario(duration=2), controller=logic, on_start=watch)
    pressure, variables = seen
    assert variables["iwMixer"] == round(pressure * 27648 / 40) and variables["xLinkFault"] is False
    assert summary["final"]["Z3.Command"] == 75.5


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ('Z1.Command;"ns=2;s=Nothing"', "map.csv, line 2: ns=2;s=Nothing is no variable of the server's"),
        ('Z1.Command;"ns=2;i=x"', "not a valid NodeId"),
        ('Z1.Command;"nsu=urn:other;i=1"', "no namespace urn:other; it has .*urn:test:plc"),
        ("Z1.Command;qwOutlett", "has no variable qwOutlett; did you mean .?qwOutlet"),
        ("Z1.Command;Z2_Command", "may be Application.GVL.Z2_Command or Application.DB.Instance.Z2_Command"),
        ("Mixer.Pressure;rLocked", "the inputs rLocked may not be written"),
        ("Mixer.Pressure;Controller_State", "holds a text, but Mixer.Pressure is a number"),
        ("-;Sim_Scan", "no variable Sim_Scan, which lock-step needs"),
        ("-;Sim_ScanDone", "no Sim_ScanDone for lock-step, and real time is only for"),
    ],
)
def test_a_mistake_in_the_map_is_named_before_anything_runs(plc, tmp_path, row, message):
    controller = inspected(plc.url, None, map_file(tmp_path, row))
    with pytest.raises(InputError, match=message), attached(controller, ControllerOptions()):
        pass


def test_each_side_must_trust_the_other_and_the_password_must_be_right(plc, tmp_path, monkeypatch):
    options = ControllerOptions(plc_user="engineer", data_dir=tmp_path)

    def refusal(password):
        monkeypatch.setenv(PASSWORD_VARIABLE, password)
        with pytest.raises(InputError) as raised, attached(plc.url, options):
            pass
        assert password not in str(raised.value)
        return str(raised.value)

    shutil.move(*re.search(r"is not trusted yet.* move (\S+) to (\S+)", refusal(PASSWORD)).groups())
    plc("trust", re.search(r"Add (\S+) to the PLC's trusted", refusal(PASSWORD))[1])
    assert "refuses the user engineer with this password" in refusal("wrong one")

    (tmp_path / "case.yaml").write_text("initial: running\nduration: 2\nexpect:\n  - eventually: Z2.Command == 90")
    plc("start", True)
    map_file(tmp_path, "-;Sim_ScanDone")
    given = ["--controller", plc.url, "--plc-user", "engineer", "--data-dir", ".", "--io-map", "map.csv"]
    done = subprocess.run(
        [*COMMAND, "run", "case.yaml", *given, "--out", "out"],
        cwd=tmp_path, env=os.environ | {PASSWORD_VARIABLE: PASSWORD}, capture_output=True, text=True, timeout=200,
    )  # fmt: skip
    assert done.returncode == 0, done.stderr
    assert "In real time, this case takes 0:00:02" in done.stderr and "security encrypt" in done.stderr
    stored = b"".join(file.read_bytes() for file in tmp_path.rglob("*") if file.is_file())
    assert PASSWORD not in done.stdout + done.stderr and PASSWORD.encode() not in stored


@asynccontextmanager
async def serving(plc, folder):
    live = LiveSession(scenario(), controller="external", speed=10, heartbeat_timeout_s=1.5, data_dir=folder)
    pacing = asyncio.create_task(live.run())
    try:
        async with PlcClient(Access(plc.url, folder), None).running(live):
            yield live
    finally:
        pacing.cancel()
        live.close()


def test_free_running_through_manual_a_halt_and_a_lost_connection(plc, tmp_path, caplog):
    async def beats(live, count):
        for _ in range(count):
            beat = live.values()["Controller.Heartbeat"]
            await until(lambda: live.values()["Controller.Heartbeat"] != beat)  # noqa: B023

    async def main():
        async with serving(plc, tmp_path) as live:
            await beats(live, 3)
            plc("write", {"Doser_FeedSetpoint": 50})
            await until(lambda: live.values()[FEED] == 50)
            assert live.values()["Z2.Command"] == 90 and live.values()["Doser.Run"], "it takes up a running plant"
            for name, value in (("Controller.Mode", "Manual"), ("Z2.Command", 70.0), (FEED, 40.1)):
                live.submit(write(name, value))
            await beats(live, 6)
            assert (live.values()["Z2.Command"], live.values()[FEED]) == (70, 40.1)
            assert plc("read")["Doser_FeedSetpoint"] == pytest.approx(40.1)

            plc("run", False)
            await until(lambda: live.session.controller_lost)
            plc("run", True)
            await until(lambda: not live.session.controller_lost)

            plc("unplug")
            await until(lambda: live.session.controller_lost and "no contact with the PLC" in caplog.text)
            plc("start", True)  # its memory is cleared
            plc("plug")
            await until(lambda: not live.session.controller_lost)
            live.submit(write("Compressor.Run", True))
            await beats(live, 6)
            assert (live.values()["Z2.Command"], live.values()[FEED]) == (70, 40.1) and live.values()["Compressor.Run"]

            live.submit(write("Command.EmergencyStop", True))
            await until(lambda: live.session.state == "Tripped" and live.values()["Z2.Command"] == 90)
            assert not live.values()["Compressor.Run"] and live.values()["Controller.Mode"] == "Auto"
        return live

    plc("start", True)
    assert replay(asyncio.run(main()).record_dir)["identical"]


def test_in_lockstep_a_lost_connection_changes_no_result(plc):
    def cut(session):
        session.add_scan_listener(lambda: session.scan == 4 and (plc("unplug"), plc("plug")))

    with attached(plc.url, ControllerOptions(controller_timeout=60)) as logic:
        summary = run_scenario(scenario(duration=10), controller=logic, on_start=cut)
    assert summary["digest"] == run_scenario(scenario(duration=10), controller=SameLogic)["digest"]


@pytest.mark.parametrize("url", ["opc.tcp://ada:s3cret@127.0.0.1:4840", "opc.tpc://ada:s3cret@127.0.0.1"])
def test_a_password_in_the_address_is_refused_and_not_repeated(url):
    with pytest.raises(InputError, match="--plc-user") as raised:
        inspected(url, None, None)
    assert "s3cret" not in str(raised.value)


@pytest.mark.parametrize("url", ["opc.tcp://", "opc.tcp://plc:port", "opc.tcp://plc:99999", "opc.tcp://[::1"])
def test_an_address_that_is_none(url):
    with pytest.raises(InputError, match="opc.tcp://HOST:PORT"):
        inspected(url, None, None)


def test_no_server_at_the_address():
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        url = f"opc.tcp://127.0.0.1:{unheard.getsockname()[1]}"
        with pytest.raises(InputError, match=f"cannot reach .* {url}"), attached(url, ControllerOptions(0.01)):
            pass
