"""Recordings that are whole, cut short, spoilt, or cannot be written."""

import json
import sys

import pytest

from airlift_engine.errors import InputError
from airlift_engine.recording.export import export_scenario
from airlift_engine.recording.replay import replay
from airlift_engine.runner import run_scenario
from airlift_engine.scenario.scenario import load_scenario
from airlift_engine.session.session import Session
from tests.airlift_engine.helpers import fault, python, session_of, write


@pytest.fixture
def recording(tmp_path):
    session, _ = session_of(record_dir=tmp_path)
    session.step(100)
    session.submit(fault("Hopper.Mass", "bias", 5))
    session.step(200)
    session.close()
    return tmp_path / "recording.jsonl"


def test_the_first_difference_is_named_by_its_scan_and_tag(recording):
    assert replay(recording)["identical"]
    recording.write_text(recording.read_text().replace('"bias",5.0', '"bias",9.0'))
    result = replay(recording)
    assert not result["identical"]
    assert (result["first_difference"]["time_s"], result["first_difference"]["tag"]) == (101, "Hopper.Mass")


def test_a_truncated_recording_replays_as_far_as_it_goes(recording):
    lines = recording.read_text().splitlines(keepends=True)
    cut = next(number for number, line in enumerate(lines) if line.startswith('{"scan":240,'))
    recording.write_text("".join(lines[:cut]) + lines[cut][:50])
    result = replay(recording)
    assert result["identical"] and result["complete"] is False
    assert 180 <= result["time_s"] < 240 and result["truncated_at_line"] == cut + 1


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda text: text[:200], "truncated within its first line"),
        (lambda text: "", "is empty"),
        (lambda text: text.replace('"version":', '"version":9', 1), r"format version 9\d.*upgrade"),
        (lambda text: text.replace('{"scan":120,', '{"scan"120,'), r"line \d+: damaged"),
        (lambda text: text.replace('{"scan":120,', '{"scan":1200000000,'), r"line \d+: lines are missing"),
        (lambda text: text.replace('"kind":"fault"', '"sort":"fault"'), r"line \d+ is damaged"),
        (lambda text: "time_s,kind\n", "not an airlift recording"),
    ],
)
def test_a_spoilt_recording_gets_a_clear_message(recording, spoil, message):
    recording.write_text(spoil(recording.read_text()))
    with pytest.raises(InputError, match=message):
        replay(recording)


def test_neither_a_recording_nor_an_export_overwrites(recording):
    before = recording.read_bytes()
    with pytest.raises(InputError, match="exists already"):
        session_of(record_dir=recording.parent)
    with pytest.raises(InputError, match="exists already"):
        export_scenario(recording, recording)
    assert recording.read_bytes() == before


def test_a_session_opened_from_another_s_snapshot_replays_and_exports(tmp_path):
    first, _ = session_of(steps=[{"at": 150, "command": "Stop"}])
    first.submit(write("Doser.FeedSetpoint", 50))
    first.step(100)
    second = Session.from_snapshot(first.snapshot(), record_dir=tmp_path)
    second.step(30)
    second.submit(fault("Collector", "trip"))
    second.step(100)
    second.close()
    assert replay(tmp_path)["digest"] == second.digest
    assert len(export_scenario(tmp_path, tmp_path / "export.yaml")) == 2
    assert run_scenario(load_scenario(tmp_path / "export.yaml"))["digest"] == second.digest


@pytest.mark.skipif(sys.platform == "win32", reason="a limit on file size stands in for the full disk")
def test_a_full_disk_stops_a_headless_run_but_not_a_live_session_and_loses_nothing(tmp_path):
    code = """
import json, resource, sys, airlift
from airlift_engine.live.live_session import LiveSession
from airlift_engine.scenario.scenario import scenario_from_dict
with airlift.open_session("running") as warm:
    warm.step()
resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))
told = {}
for what, attempt in {
    "run": lambda: airlift.run({"initial": "running"}, out_dir=sys.argv[1] + "/run"),
    "snapshot": lambda: warm.snapshot(sys.argv[1] + "/snapshot.json"),
}.items():
    try:
        attempt()
    except airlift.InputError as error:
        told[what] = str(error)
live = LiveSession(scenario_from_dict({"initial": "running"}), data_dir=sys.argv[1])
live.step(2000)
live.close()
print(json.dumps(told | {"live": live.events[-1].text, "time_s": live.session.time_s, "folder": str(live.record_dir)}))
"""
    told = json.loads(python(code, tmp_path))
    assert all(told[what].startswith("cannot write") for what in ("run", "snapshot", "live")) and told["time_s"] == 2000
    assert not (tmp_path / "snapshot.json").exists()
    for folder in (tmp_path / "run", told["folder"]):
        result = replay(folder)
        assert result["identical"] and result["time_s"] >= 60


def test_samples_that_wait_are_written_in_the_middle_of_a_long_step(tmp_path, monkeypatch):
    monkeypatch.setattr("airlift_engine.recording.recorder.FLUSH_WALL_S", 0.0)
    session, _ = session_of(record_dir=tmp_path)
    on_disk = []
    session.add_scan_listener(lambda: on_disk.append((tmp_path / "recording.jsonl").read_text().count('"sample":')))
    session.step(50)
    session.close()
    assert on_disk[-1] - on_disk[0] == 5
