"""A free-running PLC that falls silent."""

import asyncio

import pytest

from airlift_engine.live.watchdog import Watchdog
from airlift_engine.logic.safe_state import SAFE_OUTPUTS
from airlift_engine.recording.replay import replay
from airlift_engine.session.actions import Refused
from tests.airlift.modbus_server.helpers import served, until
from tests.airlift_engine.helpers import write

pytestmark = pytest.mark.anyio

LOST = "Alarm.ControllerLost.Active"
TIMEOUT_S = 0.6  # over two of the longest pauses that the watchdog counts, so a busy machine cannot run it out


def free_running(**options):
    return served(paced=True, controller="external", speed=20, heartbeat_timeout_s=TIMEOUT_S, **options)


async def test_a_lost_heartbeat_gives_the_safe_state_and_an_alarm(tmp_path, caplog):
    async with free_running(data_dir=tmp_path) as plant:
        live = plant.live
        for beat in range(1, 17):
            await plant.write("Controller.Heartbeat", beat)
            await asyncio.sleep(TIMEOUT_S / 12)
        assert live.values()["Compressor.Run"] and not live.values()[LOST]

        for _ in range(5000):  # a halted PLC's I/O scanner goes on writing the same beat
            if await plant.write("Controller.Heartbeat", beat) or await plant.read(LOST):
                break
            await asyncio.sleep(0.01)
        assert live.values()[LOST] and live.values().items() >= SAFE_OUTPUTS.items()
        assert "s the external controller has not changed Controller.Heartbeat for 0.6 s" in caplog.text
        assert await plant.write("Compressor.Run", 1) == 0 and not await plant.read("Compressor.Run")
        with pytest.raises(Refused, match="held in its safe state"):
            live.submit(write("Compressor.Run", True))
        await until(lambda: not live.values()["Doser.Running"] and live.values()["Z4.Position"] > 5)

        await plant.write("Controller.Heartbeat", 100)
        await plant.write("Compressor.Run", 1)
        assert not await plant.read("Compressor.Run"), "it has yet to see that it was lost"
        for beat in range(101, 5000):
            await plant.write("Controller.Heartbeat", beat)
            if not live.session.controller_lost:
                break
            await asyncio.sleep(0.01)
        live.step(2)
        assert not live.values()[LOST] and not live.values()["Compressor.Run"], "nothing restarts by itself"
        assert await plant.write("Compressor.Run", 1) == 0 and await plant.read("Compressor.Run")
    assert replay(live.record_dir)["identical"]


async def test_a_command_stays_up_for_a_plc_that_polls_slowly():
    async with free_running() as plant:
        await plant.write("Command.Stop", 1)
        plant.live.step(50)
        assert plant.live.values()["Command.Stop"]
        await until(lambda: not plant.live.values()["Command.Stop"])


async def test_in_lockstep_silence_is_reported_and_the_plant_waits(monkeypatch, caplog):
    monkeypatch.setenv("AIRLIFT_CONTROLLER_TIMEOUT_S", "0.1")
    async with served(paced=True, controller="external", lockstep=True) as plant:
        await plant.write("Sim.ScanDone", 1)
        await until(lambda: "at 1 s the external controller has not answered" in caplog.text)
        assert await plant.write("Sim.ScanDone", 2) == 0
        assert await plant.read("Sim.Scan") == 2 and await plant.read("Compressor.Run")


def test_the_watchdog_waits_for_a_first_beat_and_forgives_the_emulators_own_pauses():
    watchdog = Watchdog(1.0)
    assert not any(watchdog.has_run_out(0.2) for _ in range(100))
    watchdog.feed()
    assert [watchdog.has_run_out(wall_s) for wall_s in (60, 0.2, 0.2, 0.2, 0.2)] == [False] * 4 + [True]


def test_a_single_stray_beat_does_not_count_towards_the_return():
    watchdog = Watchdog(3.0)
    assert [watchdog.has_returned(at_s) for at_s in (0.0, 10.0, 10.4, 10.6)] == [False, False, False, True]
