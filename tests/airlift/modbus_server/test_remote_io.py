"""A free-running PLC, whose scanner writes its whole image in every poll, at the addresses of single tags."""

import asyncio
import math
from contextlib import asynccontextmanager
from dataclasses import replace

import pytest

from airlift_engine.live import connections, plc_image, remote_io, watchdog
from airlift_engine.recording.export import export_scenario
from airlift_engine.recording.replay import replay
from airlift_engine.session.session import Session
from airlift_tags import DRIVES
from tests.airlift.modbus_server.helpers import (
    ILLEGAL_ADDRESS,
    ILLEGAL_VALUE,
    PATIENCE_S,
    code_of,
    served,
    until,
)
from tests.airlift.modbus_server.scanner import Scanner, number, words
from tests.airlift_engine.helpers import scenario, write

pytestmark = pytest.mark.anyio

MODE, FEED, CLAMPED = "Controller.Mode", "Doser.FeedSetpoint", "Alarm.OutputOutOfRange.Active"
TRUE = 0xFFFF


@pytest.fixture(autouse=True)
def times(monkeypatch):
    """A quick return, and no other limit that a busy machine could run into."""
    monkeypatch.setattr(watchdog, "RETURN_S", 0.03)
    monkeypatch.setattr(remote_io, "_QUICK_BEAT_S", PATIENCE_S)
    monkeypatch.setattr(plc_image, "_ECHO_WALL_S", PATIENCE_S)
    monkeypatch.setattr(connections, "_ABSENT_WALL_S", PATIENCE_S)


class Plc(Scanner):
    """A whole byte of coils for the drives, and then one range from Z1.Command to the heartbeat's low word."""

    def __init__(self, port):
        super().__init__(port, coils=(212, 8), holding_read=(200, 16), holding=(200, 110))
        self.set(0, 0.0, 40.0, 100.0, 0.0, 100.0, 90.0)
        self.drives(TRUE)

    def set(self, offset, *numbers):
        self.holding[offset : offset + 2 * len(numbers)] = words(*numbers)

    def drives(self, state):
        self.coils[:4] = self.holding[12:16] = [state] * 4

    async def run(self, polls=1, beating=True):
        for _ in range(polls):
            self.holding[109] = (self.holding[109] + beating) % 65536
            await self.poll()

    async def run_until(self, condition):
        async with asyncio.timeout(PATIENCE_S):
            while not condition():
                await self.run()
                await asyncio.sleep(0.005)


@asynccontextmanager
async def attached(**options):
    async with served(controller="external", **options) as plant, Plc(plant.port) as plc:
        yield plant, plant.live, plc


def running(live):
    return [live.values()[f"{drive}.Run"] for drive in DRIVES]


def run_out_watchdog(live):
    live.io.beat_at -= 10
    while not live.session.controller_lost:
        live._link.watch(live.session, 0.25)
    live.step()


async def test_gaps_spare_coils_all_bits_for_true_and_a_heartbeat_that_wraps():
    async with attached() as (_, live, plc):
        plc.holding[109] = 65533
        for beat in (65534, 65535, 0, 1):
            plc.set(2, beat % 100)
            await plc.run()
            assert live.values()["Controller.Heartbeat"] == beat and live.values()["Z2.Command"] == beat % 100
        assert running(live) == [True] * 4 and not plc.exceptions


@pytest.mark.parametrize("address", [308, 309])
async def test_a_heartbeat_of_one_word_in_either_register(address):
    async with served(controller="external") as plant:
        seen = []
        for beat in (32767, 32768, 65535, 0, 1):
            assert code_of(await plant.client.write_register(address, beat)) == 0
            seen.append(plant.live.values()["Controller.Heartbeat"])
        assert len(set(seen)) == 5


async def test_in_manual_a_repeat_undoes_nothing_and_a_trip_acts(tmp_path):
    async with attached(data_dir=tmp_path) as (plant, live, plc):
        await plc.run()
        assert await plant.write(MODE, 1) == await plant.write("Z2.Command", 70.0) == 0
        await plc.run(5)
        live.step(3)
        assert live.values()["Z2.Command"] == number(plc.holding_read[2:4]) == 70, "a read gives the value in force"
        plc.drives(0)
        await plc.run(2)
        assert running(live) == [False] * 4 and live.values()["Z2.Command"] == 70
        await plant.write("Compressor.Run", 1)
        await plc.run(3)
        assert running(live)[0]
        await plant.write(MODE, 0)
        await plc.run()
        assert not any(running(live)) and live.values()["Z2.Command"] == 40, "in Auto the image is in force again"
        live.step(3)
    assert replay(live.record_dir)["identical"]


async def test_the_operators_setpoint_stays_until_the_plc_changes_its_own():
    async with served(controller="external") as plant, Scanner(plant.port, holding=(100, 8)) as scanner:
        live, beats = plant.live, iter(range(1, 99))

        async def cycle(feed):  # the heartbeat comes last, in a request of its own
            for start, image in ((100, [*words(20.0, feed), 0, 1, 1, 0]), (309, [next(beats)])):
                scanner.starts["holding"], scanner.holding = start, image
                await scanner.poll()

        await cycle(60.1)
        live.submit(write(FEED, 45.0))
        live.submit(write(MODE, "Manual"))
        for _ in range(3):
            await cycle(60.1)
        assert (live.values()[FEED], live.values()[MODE]) == (45.0, "Manual")
        await cycle(50.0)
        assert live.values()[FEED] == 50.0 and not scanner.exceptions


async def test_a_client_that_writes_only_to_change_a_tag_can_give_the_same_order_again():
    async with served(controller="external") as plant:
        beats = iter(range(1, 99))
        for _ in range(2):
            plant.live.submit(write(MODE, "Manual"))
            for _ in range(2):
                await plant.write("Controller.Heartbeat", next(beats))
            await plant.write(MODE, 0)
            assert plant.live.values()[MODE] == "Auto"


async def test_a_plc_that_writes_back_what_it_reads_does_not_chase_the_operator():
    async with attached() as (_, live, plc):
        await plc.run(3)
        live.submit(write(MODE, "Manual"))
        for opening in (50.0, 60.0, None, None, None):
            if opening:
                live.submit(write("Z2.Command", opening))
            plc.holding[:16] = plc.holding_read
            await plc.run()
            assert opening or live.values()["Z2.Command"] == 60


@pytest.mark.parametrize("reconnects", [False, True])
async def test_a_halted_plc_never_acts_and_is_taken_back_when_it_runs_again(reconnects, tmp_path):
    async with attached(data_dir=tmp_path) as (_, live, plc):
        await plc.run(3)
        await plc.run(2, beating=False)
        plc.set(4, 10.0)
        await plc.run(beating=False)
        assert live.values()["Z3.Command"] == 100, "not even before the watchdog has run out"
        run_out_watchdog(live)
        live.submit(write(MODE, "Manual"))
        if reconnects:
            await plc.hang_up()
        plc.set(2, 5.0)
        await plc.run(3, beating=False)
        live.step(2)
        assert not any(running(live)) and (live.values()["Z2.Command"], live.values()["Z3.Command"]) == (40, 100)

        live.submit(write(MODE, "Auto"))
        if reconnects:
            await plc.hang_up()
        await plc.run_until(lambda: not live.session.controller_lost)
        await plc.run()
        live.step(2)
        assert all(running(live)) and not live.values()["Alarm.ControllerLost.Active"] and not plc.exceptions
    assert replay(live.record_dir)["identical"]


@pytest.mark.parametrize("mode", ["Auto", "Manual"])
async def test_a_scanner_with_one_request_for_each_tag_returns_over_a_new_connection(mode):
    async with served(controller="external") as plant, Scanner(plant.port, coils=(212, 1), holding=(309, 1)) as plc:
        live, plc.coils[0] = plant.live, 1
        plc.holding[0] = 1
        await plc.poll()
        await plc.hang_up()
        run_out_watchdog(live)
        live.submit(write(MODE, mode))
        async with asyncio.timeout(PATIENCE_S):
            while live.session.controller_lost:
                assert not live.values()["Compressor.Run"]
                plc.holding[0] += 1
                await plc.poll()
                await asyncio.sleep(0.005)
        await plc.poll()
        assert live.values()["Compressor.Run"] == (mode == "Auto")


async def test_a_return_in_manual_leaves_the_plant_to_the_operator():
    async with attached() as (_, live, plc):
        await plc.run(3)
        run_out_watchdog(live)
        live.submit(write(MODE, "Manual"))
        await plc.run_until(lambda: not live.session.controller_lost)
        await plc.run(2)
        assert not any(running(live))


async def test_the_cleared_image_of_a_plc_in_stop_is_neither_an_order_nor_a_return():
    async with served(controller="external") as plant, Plc(plant.port) as plc:
        del plc.starts["coils"]
        await plc.run(3)
        plc.holding[:] = [0] * 110
        await plc.run(2, beating=False)
        assert all(running(plant.live)) and plant.live.values()["Z3.Command"] == 100
        run_out_watchdog(plant.live)
        plc.holding[109] = 7
        for _ in range(3):
            await plc.run(beating=False)
            await asyncio.sleep(watchdog.RETURN_S)
        assert plant.live.session.controller_lost


async def test_an_operators_block_is_put_off_only_while_the_plc_is_away(monkeypatch):
    monkeypatch.setattr(connections, "TRIAL_WALL_S", 0.05)
    async with attached() as (plant, live, plc):
        await plc.run(2)
        await plc.hang_up()
        await plant.write(MODE, 1)
        assert code_of(await plant.client.write_registers(202, words(11.0, 12.0))) == 0
        await until(lambda: live.values()["Z3.Command"] == 12)
        await plant.client.write_registers(202, words(21.0, 22.0))
        assert live.values()["Z3.Command"] == 22


@pytest.mark.parametrize(("written", "in_force"), [(100.00001, 100), (-5.0, 0), (math.inf, 100), (math.nan, 40)])
async def test_a_value_out_of_range_raises_an_alarm_and_the_stop_beside_it_acts(written, in_force, tmp_path, caplog):
    async with attached(data_dir=tmp_path) as (_, live, plc):
        del plc.starts["coils"]
        await plc.run()
        plc.set(2, written)
        plc.drives(0)
        await plc.run(3)
        live.step()
        assert live.values()["Z2.Command"] == in_force and not any(running(live)) and live.values()[CLAMPED]
        assert caplog.text.count("to Z2.Command") == 1 and not plc.exceptions
        other = Session(replace(scenario(), initial=live.session.snapshot()))
        other.step()
        assert not other.values[CLAMPED], "another controller does not inherit the alarm"
        plc.set(2, 50.0)
        for _ in range(5):
            await plc.run()
            live.step()
        assert not live.values()[CLAMPED]
    assert replay(live.record_dir)["identical"]
    assert "clamp" not in export_scenario(live.record_dir, tmp_path / "s.yaml")[0].read_text().lower()


async def test_a_scanner_whose_very_first_block_is_refused_still_gets_to_its_heartbeat():
    async with served(controller="external") as plant, Scanner(plant.port, holding=(200, 4)) as scanner:
        for beat in (1, 2):
            for start, image in ((200, words(30.0, 101.0)), (309, [beat])):
                scanner.starts["holding"], scanner.holding, before = start, image, len(scanner.exceptions)
                await scanner.poll()
                if len(scanner.exceptions) > before:
                    break
        assert scanner.exceptions == [ILLEGAL_VALUE] and plant.live.values()["Z1.Command"] == 30


@pytest.mark.parametrize("hold", [False, True])
async def test_start_up_zeros_shut_the_plant_unless_the_outputs_are_held(hold):
    async with attached(hold_outputs=hold) as (_, live, plc):
        image = plc.holding[:]
        plc.holding[:], plc.coils[:] = [0] * 110, [0] * 8
        await plc.run(3, beating=False)
        assert running(live) == [hold] * 4 and (live.values()["Z3.Command"] > 0) == hold
        plc.holding[:] = image
        plc.drives(1)
        plc.coils[3] = plc.holding[15] = 0
        await plc.run()
        assert running(live) == [True, True, True, False] and live.values()["Z2.Command"] == 40


async def test_a_client_with_no_heartbeat_is_answered_as_before_beside_a_plc():
    async with attached() as (plant, live, plc):
        await plc.run(2)
        assert await plant.write("Z2.Command", 100.001) == ILLEGAL_VALUE
        assert await plant.write("Hopper.Mass", 0.0) == ILLEGAL_ADDRESS
        for _ in range(2):
            live.submit(write(FEED, 10.0))
            assert await plant.write(FEED, 55.0) == 0 and live.values()[FEED] == 55


async def test_with_the_built_in_controller_a_gap_and_the_plcs_block_are_refused():
    async with served() as plant:
        assert code_of(await plant.client.write_registers(107, [0, 0])) == ILLEGAL_ADDRESS
        assert code_of(await plant.client.write_registers(3203, words(5.0))) == ILLEGAL_ADDRESS
