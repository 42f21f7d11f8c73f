"""A PLC that is the server's client, and writes its whole image in each request."""

import pytest
from asyncua import ua

from tests.airlift_engine.helpers import write
from tests.opcua_server.helpers import connected, served

pytestmark = pytest.mark.anyio

BEAT, FEED = "Controller.Heartbeat", "Doser.FeedSetpoint"
IMAGE = {"Z2.Command": 40.0, "Compressor.Run": True, FEED: 50.0}


async def written(client, values):
    nodes = [ua.NodeId(name, 2) for name in values]
    statuses = await client.uaclient.write_attributes(nodes, [ua.DataValue(one) for one in values.values()])
    return {status.name for status in statuses}


async def test_the_session_that_writes_the_heartbeat_is_the_plcs(data_dir):
    async with served(data_dir, controller="external") as plant, connected(plant.url) as operator:
        live = plant.live

        def shown():
            return [live.values()[name] for name in IMAGE]

        async with connected(plant.url) as plc:
            assert await written(plc, IMAGE | {BEAT: 32767}) == {"Good"}
            await written(operator, {"Controller.Mode": "Manual", "Z2.Command": 70.0, FEED: 30.0})
            assert await written(plc, IMAGE | {BEAT: ua.Variant(-32768, ua.VariantType.Int16)}) == {"Good"}
            assert shown() == [70, True, 30] and live.values()[BEAT] == 32768
            stop = IMAGE | {"Z2.Command": 100.00001, "Compressor.Run": False}
            assert await written(plc, stop | {BEAT: 1}) == {"Good"}
            live.step()
            assert shown() == [100, False, 30] and live.values()["Alarm.OutputOutOfRange.Active"]
            assert await written(operator, {"Z2.Command": 100.00001}) == {"BadOutOfRange"}

        while not live.session.controller_lost:
            live._link.watch(live.session, 0.25)
        async with connected(plant.url) as halted:
            assert await written(halted, IMAGE) == await written(halted, {BEAT: 1}) == {"Good"}
            assert shown() == [100, False, 30]


async def test_in_lockstep_only_the_answer_to_this_case_and_scan_is_taken(data_dir):
    async with served(data_dir, controller="external", lockstep=True) as plant, connected(plant.url) as plc:
        live = plant.live
        live.submit(write("Z2.Command", 5.0))
        for case, done in ((0, 0), (2, 1), (1, 0), (1, 7)):
            assert await written(plc, IMAGE | {"Sim.CaseDone": case, "Sim.ScanDone": done}) == {"Good"}
            assert (live.session.scan, live.values()["Z2.Command"]) == (0, 5)
        await written(plc, {"Sim.ScanDone": 1, "Sim.CaseDone": 1} | IMAGE)
        assert (live.session.scan, live.values()["Z2.Command"]) == (1, 40)
