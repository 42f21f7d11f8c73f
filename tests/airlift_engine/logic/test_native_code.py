"""Native code that hangs or crashes, under a Python class or in an FMU, through the real commands."""

import json
import os
import re
import signal
import subprocess
from contextlib import contextmanager

import psutil
import pytest

from airlift_engine.recording.replay import replay
from airlift_engine.runner import run_scenario
from airlift_engine.scenario.scenario import load_scenario
from tests.airlift_engine.helpers import COMMAND
from tests.airlift_engine.logic.fmu.building import build, compiled, needs_gcc

pytestmark = needs_gcc

PATIENCE_S = 200
LIBRARY = """
#include <stdlib.h>
void spin(void) { for (volatile int never = 0; !never;); }
void crash(void) { *(volatile int *)0 = 1; }
void leave(void) { exit(0); }
"""
CLASS = """\
import ctypes
class Mine:
    def __init__(self, design): pass
    def scan(self, time_s, inputs):
        if time_s == 25:
            print("going native"); {act}
        return {{"Collector.RateTrim": 100 - time_s}}
"""
CASE = "initial: running\nduration: 60\nrequirements: all\nsteps: [{at: 10, set: {Doser.FeedSetpoint: 60}}]"
MINE = ("--controller", "mine.py:Mine")
SEGFAULT = "crashed (mine.py, line 6): a segmentation fault (SIGSEGV) ended the process"
SERVE = ("serve", "case.yaml", "--speed", "100", "--opcua-port", "0", "--http-port", "0")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "native.so").write_bytes(compiled(LIBRARY))
    (tmp_path / "case.yaml").write_text(CASE)
    (tmp_path / "temporary").mkdir()
    return tmp_path


def write_class(folder, act):
    (folder / "mine.py").write_text(CLASS.format(act=act))


def native(function, loader="CDLL"):
    """PyDLL keeps the interpreter's lock during the call."""
    return f"ctypes.{loader}('./native.so').{function}()"


@contextmanager
def started(*arguments):
    environment = os.environ | {"TMPDIR": os.path.abspath("temporary")}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([*COMMAND, *arguments], env=environment, text=True, start_new_session=True, **pipes) as one:
        try:
            yield one
        finally:
            one.kill()


def ending_of(process):
    """The pipes close only when every process that it started has ended."""
    output, complaints = process.communicate(timeout=PATIENCE_S)
    assert "Traceback" not in complaints and not os.listdir("temporary")
    return process.returncode, output, complaints


def airlift(*arguments):
    with started(*arguments) as process:
        return ending_of(process)


def test_run_keeps_the_results_that_an_exception_would_leave(folder):
    write_class(folder, native("crash"))
    status, output, complaints = airlift("run", "case.yaml", *MINE, "--out", "out")
    assert status == 1 and output.count("going native") == 1
    assert f"airlift: at 25 s the controller Mine {SEGFAULT}; the results so far are kept" in complaints
    write_class(folder, "raise ValueError")
    wanted = run_scenario(load_scenario("case.yaml"), controller=MINE[1], out_dir=folder / "wanted")
    summary = json.loads((folder / "out/summary.json").read_text())
    assert [summary[key] for key in ("digest", "final", "states")] == [
        wanted[key] for key in ("digest", "final", "states")
    ]
    assert [one["passed"] for one in summary["expectations"]] == [one["passed"] for one in wanted["expectations"]]
    assert (folder / "out/trends.csv").read_text() == (folder / "wanted/trends.csv").read_text()
    assert sorted(os.listdir("out")) == sorted(os.listdir("wanted")) and replay("out")["identical"]


def test_ctrl_c_ends_a_run_that_hangs(folder):
    write_class(folder, native("spin", "PyDLL"))
    with started("run", "case.yaml", *MINE, "--out", "out", "--controller-timeout", "1000") as process:
        assert process.stdout.readline() == "going native\n"
        os.killpg(process.pid, signal.SIGINT)
        status, _, complaints = ending_of(process)
    assert status == 130 and "interrupted at 25 s, while the controller Mine had not answered (mine.py" in complaints
    assert json.loads((folder / "out/summary.json").read_text())["failure"]["cause"] == "interrupted"


def test_serve_ends_clearly(folder):
    write_class(folder, native("leave"))
    status, _, complaints = airlift(*SERVE, *MINE)
    kept = re.search(r"at 25 s .* exit status 0; the recording so far is kept in (.*)", complaints)
    assert status == 1 and replay(kept[1])["identical"]


def test_check_fails_r20_for_a_hang(folder):
    write_class(folder, native("spin", "PyDLL"))
    status, output, _ = airlift("check", "case.yaml", *MINE, "--controller-timeout", "1", "--workers", "1")
    assert status == 1 and re.search(r"R20.*at 25 s the controller Mine hangs \(mine.py, line 6\)", output, re.S)


def test_campaign_fails_r20_for_a_crash(folder):
    write_class(folder, native("crash"))
    status, output, _ = airlift("campaign", "--runs", "2", *MINE, "--json", "--workers", "1")
    (failure,) = json.loads(output)["failures"]
    assert (status, failure["requirement"], failure["time_s"]) == (1, "R20", 25) and SEGFAULT in failure["message"]


def test_a_crash_while_the_file_loads(folder):
    (folder / "mine.py").write_text(f"import ctypes\n{native('crash')}")
    status, _, complaints = airlift("run", "case.yaml", *MINE)
    assert status == 2 and "mine.py cannot be loaded: it crashed (mine.py, line 2)" in complaints


def test_check_of_an_fmu_that_crashes(folder):
    fmu = build(folder, MISCHIEF="abort()")
    status, output, _ = airlift("check", "case.yaml", "--controller", fmu, "--cycle-ms", "500", "--workers", "1")
    assert status == 1 and re.search("R20.*at 5 s the controller counter.fmu crashed: an abort", output, re.S)


def test_an_fmu_is_terminated_and_its_files_removed(folder):
    fmu = build(folder, 3, AT_TERMINATION='printf("terminated after %d steps", data.steps)')
    _, output, complaints = airlift("run", "case.yaml", "--controller", fmu, "--cycle-ms", "500", "--json")
    assert json.loads(output)["failure"] is None and "terminated after 120 steps" in complaints


@pytest.mark.skipif(not psutil.LINUX, reason="only Linux ends a child with its parent")
def test_nothing_outlives_a_command_that_is_killed(folder):
    fmu = build(folder, MISCHIEF='LOG(1, "going"); for (;;) pause()')
    with started("run", "case.yaml", "--controller", fmu, "--controller-timeout", "1000") as process:
        while "going" not in process.stderr.readline():
            assert process.poll() is None
        assert os.listdir("temporary")
        process.kill()
        assert ending_of(process)[0] == -signal.SIGKILL
