"""The PLC's blocks: in lock-step, in real time, and in the commands that judge."""

import asyncio
import csv
import io
import random
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest

from airlift.cli.external import ControllerOptions, attached, open_bridge
from airlift.modbus_server.export import blocks_csv
from airlift.modbus_server.plc_blocks import plc_blocks
from airlift_engine.errors import InputError
from airlift_engine.logic import bridge as bridge_module
from airlift_engine.logic.bridge import OutsideLogic
from airlift_engine.runner import run_scenario
from tests.airlift.modbus_server.helpers import PATIENCE_S, served
from tests.airlift.modbus_server.scanner import Scanner, number, words
from tests.airlift_engine.helpers import scenario, write

ROWS = list(csv.DictReader(io.StringIO(blocks_csv())))
AT = {(row["block"], row["name"]): int(row["offset"]) for row in ROWS}
FEED = "Doser.FeedSetpoint"


@pytest.fixture(autouse=True)
def no_farewell(monkeypatch):
    monkeypatch.setattr(bridge_module, "_FAREWELL_WALL_S", 0.0)


def limit_for(case, scan):
    return 100.0 + 100 * case + scan % 64


class Plc(Scanner):
    """Its task runs when it will, between the scanner's requests. Doser.FeedLimit tells which scan it answered."""

    def __init__(self, port, inputs=7, logic=lambda plc: None):
        super().__init__(port, input_registers=(3000, inputs), holding=(3200, 28))
        self._chance, self._logic = random.Random(1), logic

    def task(self):
        case, scan = self.input_registers[:2]
        if self._chance.random() < 0.7 and case:
            self.holding[:3] = case, (scan + 1) % 65536, (self.holding[2] + 1) % 65536
            self.holding[3:19] = [*words(0.0, 100.0, 100.0, 0.0, 100.0, limit_for(case, scan)), 1, 1, 1, 1]
            self._logic(self)


def limits_seen(session, case):
    """The scans that ran on another's answer, and all scans."""
    stale, scans = [], []

    def scanned():
        scans.append(session.scan)
        if session.values["Doser.FeedLimit"] != limit_for(case, session.scan - 1):
            stale.append(session.scan)

    session.add_scan_listener(scanned)
    return stale, scans


def test_no_address_of_a_released_block_has_moved():
    released = (Path(__file__).parent / "samples/blocks-v1.csv").read_text().splitlines()
    assert set(released) <= {",".join(line.split(",")[:7]) for line in blocks_csv().splitlines()}


@pytest.mark.anyio
async def test_every_block_reads_as_the_session_has_it_in_one_request():
    async with served(controller="external") as plant:
        plant.live.step(5)
        design = {f"Design.{name}": value for name, value in vars(plant.live.session.design).items()}
        values = plant.live.values() | design | {"Controller.Mode": 0}
        for block, entries in plc_blocks().items():
            size = entries[-1].end - entries[0].address
            image = (await plant.client.read_input_registers(entries[0].address, count=size)).registers
            for row in (row for row in ROWS if row["block"] == block):
                got, step = image[int(row["offset"]) :][:2], float(row["step"] or 0)
                got = number(got) if row["type"] == "Float32" else (got[0] - 65536 * (got[0] > 32767)) * (step or 1)
                assert got == pytest.approx(float(values.get(row["name"], 0)), rel=1e-6, abs=step / 2), row["name"]


@pytest.mark.anyio
async def test_scaled_integers_and_presets():
    async with served(controller="external") as plant, Scanner(plant.port, holding=(4200, 20)) as plc:
        live, flag = plant.live, AT["scaled outputs", f"Preset.{FEED}"]
        feed = live.values()[FEED]

        async def cycle():
            plc.holding[2] += 1
            await plc.poll()

        plc.holding[3:9] = 65536 - 100, 13824, 27648, 0, 18432, 4608
        plc.holding[flag + 1] = 2304
        await cycle()
        shown = [live.values()[name] for name in ("Z1.Command", "Z2.Command", "Z3.Command", "Doser.FeedLimit", FEED)]
        assert shown == [0, 50, 100, 100, feed]
        plc.holding[flag] = 1
        await cycle()
        assert live.values()[FEED] == 50
        live.submit(write(FEED, 30.0))
        await cycle()
        assert live.values()[FEED] == 30


@pytest.mark.anyio
async def test_after_a_backtrack_the_block_acts_only_once_it_names_the_new_case(caplog):
    async with served(controller="external", heartbeat_timeout_s=0.01) as plant, Plc(plant.port) as plc:
        live = plant.live
        live.backtrack(0)
        for beat, case in enumerate((1, 1, 2), 1):
            assert live.values()["Z3.Command"] == 100
            plc.holding[:9] = [case, 0, beat, *words(0.0, 100.0, 55.0)]
            await plc.poll()
            await asyncio.sleep(0.02)
        assert live.values()["Z3.Command"] == 55 and "neither 0 nor Sim.Case" in caplog.text


@pytest.mark.anyio
async def test_ten_thousand_scans_in_lockstep_and_none_on_stale_outputs():
    async with served(controller="external", lockstep=True) as plant, Plc(plant.port) as plc:
        session = plant.live.session
        session.scan = session.values["Sim.Scan"] = 60_000  # the 16-bit count wraps on the way
        stale, scans = limits_seen(session, 1)
        async with asyncio.timeout(10 * PATIENCE_S):
            while len(scans) < 10_000:
                await plc.poll(plc.task)
        assert not stale and not plc.exceptions


@pytest.mark.anyio
async def test_the_same_plc_tears_if_its_outputs_and_handshake_go_in_two_requests():
    async with served(controller="external", lockstep=True) as plant:
        stale, scans = limits_seen(plant.live.session, 1)
        async with (
            Scanner(plant.port, input_registers=(3000, 2), holding=(210, 2)) as outputs,
            Scanner(plant.port, holding=(6, 2)) as handshake,
        ):
            chance = random.Random(1)

            def task():
                if chance.random() < 0.7:
                    scan = outputs.input_registers[1]
                    outputs.holding[:], handshake.holding[1] = words(limit_for(1, scan)), scan + 1

            while len(scans) < 100:
                await outputs.poll(task)
                await handshake.poll(task)
        assert stale


@contextmanager
def judged(logic=lambda plc: None, real_time=False):
    """Gives the controller for sessions, with the scanner at work in a thread."""
    over = threading.Event()

    async def scan(port):
        async with Plc(port, logic=logic) as plc:
            while not over.is_set():
                await plc.poll(plc.task)
                await asyncio.sleep(0.004 * real_time)
        return plc.exceptions

    with open_bridge(modbus_port=0, real_time=real_time) as (bridge, addresses), ThreadPoolExecutor(1) as pool:
        scanning = pool.submit(asyncio.run, scan(int(addresses["Modbus"].rpartition(":")[2])))
        try:
            yield OutsideLogic(bridge)
        finally:
            over.set()
            bridge.questions.put(None)
        with suppress(asyncio.IncompleteReadError, OSError):  # the server may have gone first
            assert not scanning.result()


def test_one_cases_image_does_not_enter_the_next():
    with judged() as logic:
        for case in range(1, 6):  # each ends on just the handshake that the next one waits for
            assert run_scenario(scenario(duration=1), controller=logic)["final"]["Doser.FeedLimit"] == limit_for(
                case, 0
            )


def test_under_test_too_a_repeat_undoes_nothing():
    def preset(plc):
        plc.holding[24:27] = [1, *words(50.0)]

    steps = [
        {"at": 3, "set": {FEED: 40, "Controller.Mode": "Manual", "Z3.Command": 80}},
        {"at": 8, "set": {"Controller.Mode": "Auto"}},
    ]
    seen = []

    def watch(session):
        session.add_scan_listener(lambda: seen.append((session.values[FEED], session.values["Z3.Command"])))

    with judged(preset) as logic:
        run_scenario(scenario(duration=9, steps=steps), controller=logic, on_start=watch)
    assert seen == [(50, 100)] * 2 + [(40, 80)] * 6 + [(40, 100)]


@pytest.mark.parametrize(("opening", "passes"), [(100.09, True), (-0.09, True), (100.11, False)])
def test_under_test_only_a_rounding_error_is_clamped(opening, passes):
    def overshoot(plc):
        plc.holding[5:7] = words(opening)

    with judged(overshoot) as logic:
        summary = run_scenario(scenario(duration=3, requirements=["R20"]), controller=logic)
    assert summary["passed"] is passes
    if passes:
        assert summary["final"]["Z2.Command"] == round(opening)
    else:
        assert "Z2.Command takes 0 to 100 %, not 100.11" in summary["failure"]["message"]


def test_in_real_time_the_clock_ends_each_scan_and_a_halt_ends_the_run(monkeypatch):
    monkeypatch.setattr(bridge_module, "SCAN_WALL_S", 0.05)
    halted = threading.Event()

    def own_clock(plc):
        plc.holding[1] = 0
        plc.holding[2] *= not halted.is_set()

    with judged(own_clock, real_time=True) as logic:
        for case in (1, 2):
            summary = run_scenario(scenario(duration=4), controller=logic)
            assert summary["passed"] and summary["wall_s"] > 3 * 0.05
            assert limit_for(case, 0) <= summary["final"]["Doser.FeedLimit"] <= limit_for(case, 3)

        def halt(session):
            session.add_scan_listener(halted.set)
            session.add_scan_listener(lambda: setattr(logic._bridge, "_timeout_s", 0.2))

        summary = run_scenario(scenario(duration=1000), controller=logic, on_start=halt)
    assert "has not changed Controller.Heartbeat for 0.2 s" in summary["failure"]["message"]


def test_real_time_says_first_how_long_it_will_take(capsys):
    options = ControllerOptions(modbus_port=0, real_time=True)
    with attached("external", options, scenarios=lambda: [scenario(duration=100), scenario(duration=3600)]):
        assert "these 2 cases take 1:01:40" in capsys.readouterr().err
    ending = scenario(
        duration=3600, steps=[{"at": 89, "command": "EmergencyStop"}], until='Controller.State == "Tripped"'
    )
    with attached("external", options, scenarios=lambda: [ending]):
        assert "about 0:01:30 (h:mm:ss) with logic like the built-in, and at most 1:00:00" in capsys.readouterr().err


@pytest.mark.parametrize(("controller", "reason"), [("external", "cases that you name"), ("builtin", "with a PLC")])
def test_real_time_is_refused_for_a_whole_suite_and_for_logic_in_the_process(controller, reason):
    with pytest.raises(InputError, match=reason), attached(controller, ControllerOptions(real_time=True)):
        pass
