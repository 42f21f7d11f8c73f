import json
import shutil
import signal
import subprocess
import sys
import time
from contextlib import ExitStack
from hashlib import sha256
from pathlib import Path

import pytest
import yaml

from airlift_engine.errors import InputError
from studies.campaign.journal import Journal
from tests.airlift_engine.helpers import COMMAND

SAMPLE = Path(__file__).parent / "samples" / "campaign-v1.jsonl"
HEAD = (
    "from controller import AirliftController\n\nclass Mine(AirliftController):\n    def scan(self, time_s, inputs):\n"
)
FEEDS_AT_ONCE = HEAD + '        return super().scan(time_s, inputs) | {"Doser.Run": inputs["Compressor.Run"]}\n'
RAISES_ON_AIR = HEAD + '        assert not inputs["Compressor.Running"]\n        return super().scan(time_s, inputs)\n'


def controller(folder, text):
    (folder / "mine.py").write_text(text)
    return "mine.py:Mine"


def summary_in(folder):
    return json.loads((folder / "campaign.json").read_text())


def test_a_failure_is_shrunk_to_a_file_that_airlift_run_reproduces(airlift, tmp_path):
    mine = controller(
        tmp_path, HEAD + '        return super().scan(time_s, inputs | {"Command.EmergencyStop": False})\n'
    )
    status, output, _ = airlift(
        "campaign", "--runs", 1, "--seed", 5, "--controller", mine, "--out", "found", "--suite", 1
    )
    failure = next(one for one in summary_in(tmp_path / "found")["failures"] if one["requirement"] == "R11")
    assert status == 1 and "Failures of logic" in output and failure["scenario"] in output
    assert (failure["blame"], failure["steps"]) == ("logic", ["Start", "EmergencyStop"])
    file = tmp_path / "found" / failure["scenario"]
    assert file.with_suffix(".png").exists() and "plant" not in yaml.safe_load(file.read_text())
    status, output, _ = airlift("run", file, "--controller", mine, "--json")
    assert status == 1 and json.loads(output)["expectations"][0]["time_s"] == failure["time_s"]
    assert airlift("run", file, "--json")[0] == 0


def test_one_breakdown_explains_all_its_like_and_other_settings_are_refused(airlift, tmp_path):
    mine = controller(tmp_path, RAISES_ON_AIR)
    arguments = ("campaign", "--runs", 4, "--controller", mine, "--out", "found", "--workers", 1)
    status, output, _ = airlift(*arguments)
    (failure,) = summary_in(tmp_path / "found")["failures"]
    assert status == 1 and "raised AssertionError" in output
    assert (failure["requirement"], failure["steps"], failure["runs"]) == ("R20", ["Start"], [1, 2, 3, 4])

    kept = (tmp_path / "found" / "campaign.jsonl").read_bytes()
    status, _, errors = airlift(*arguments, "--seed", 1)
    assert status == 2 and "another seed (0)" in errors
    for option, said in (
        ("--search=random", "another search (steered)"),
        ("--suite=1", "another suite (3)"),
        ("--waive=R21", "other waivers"),
    ):
        status, _, errors = airlift(*arguments, option)
        assert status == 2 and said in errors
    controller(tmp_path, FEEDS_AT_ONCE)
    status, _, errors = airlift(*arguments)
    assert status == 2 and "another controller file" in errors
    assert (tmp_path / "found" / "campaign.jsonl").read_bytes() == kept


def test_the_first_version_s_journal_still_opens(tmp_path):
    shutil.copy(SAMPLE, tmp_path / "campaign.jsonl")
    journal = Journal(tmp_path, {"seed": 0})
    assert sorted(journal.runs) == [1, 2]
    assert journal.failures[1, "R20"].finding.ingredients == {"Start"}


def test_the_first_version_s_journal_goes_on_with_the_released_draws(airlift, tmp_path):
    mine = controller(tmp_path, RAISES_ON_AIR)
    header, first, second, failure = map(json.loads, SAMPLE.read_text().splitlines())
    header["controller_file"] = sha256((tmp_path / "mine.py").read_bytes()).hexdigest()
    (tmp_path / "old").mkdir()
    (tmp_path / "old/campaign.jsonl").write_text("".join(f"{json.dumps(one)}\n" for one in (header, first, failure)))
    assert airlift("campaign", "--runs", 2, "--controller", mine, "--out", "old", "--workers", 1)[0] == 1
    summary, made = summary_in(tmp_path / "old"), Journal(tmp_path / "old", {}).runs[2].findings[0].data
    assert (summary["search"], summary["specification"]["suite"], summary["finished_runs"]) == ("random", 1, 2)
    released = second["findings"][0]["data"]
    assert made | {"duration": 0} == released | {"duration": 0}


RULES = """
rules:
  - {id: no-air, never: Compressor.Run}
  - {id: no-hose, never: HosePump.Run}
  - {id: full-hopper, whenever: Truth.Hopper.Mass > 110, then: not Collector.Run, within: 5 s}
"""


def test_own_rules_fail_as_logic_and_waivers_and_idle_rules_are_named(airlift, tmp_path):
    (tmp_path / "rules.yaml").write_text(RULES)
    options = ("--rules", "rules.yaml", "--waive", "no-hose", "--out", "found", "--workers", 1)
    status, output, _ = airlift("campaign", "--runs", 1, *options)
    (failure,) = summary_in(tmp_path / "found")["failures"]
    assert (status, failure["requirement"], failure["blame"], failure["steps"]) == (1, "no-air", "logic", ["Start"])
    assert "Waived: no-hose" in output and "broken in 1 of 1 runs" in output
    assert "not tested: full-hopper (rules.yaml, line 5)" in output
    assert airlift("run", tmp_path / "found" / failure["scenario"])[0] == 1


RUNS = ("campaign", "--runs", 6, "--json")


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    arguments = [*COMMAND, *map(str, RUNS), "--out", str(tmp_path_factory.mktemp("local"))]
    return json.loads(subprocess.run(arguments, capture_output=True, check=True, timeout=300).stdout)


def start(stack, *arguments, **options):
    process = subprocess.Popen(list(map(str, arguments)), stderr=subprocess.DEVNULL, text=True, **options)
    stack.enter_context(process)
    stack.callback(process.kill)
    return process


def wait_until(holds):
    deadline = time.monotonic() + 200
    while not holds():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def has_a_result(folder):
    journal = folder / "campaign.jsonl"
    return lambda: journal.exists() and journal.read_bytes().count(b"\n") > 1


@pytest.mark.skipif(sys.platform == "win32", reason="POSIX signals")
def test_it_goes_on_after_an_interruption_and_on_dask_when_a_worker_is_killed(undisturbed, tmp_path):
    out, contact = tmp_path / "out", tmp_path / "scheduler.json"
    with ExitStack() as stack:
        first = start(stack, *COMMAND, *RUNS, "--out", out, "--workers", 1, stdout=subprocess.PIPE)
        wait_until(has_a_result(out))
        first.send_signal(signal.SIGINT)
        so_far = json.loads(first.communicate(timeout=60)[0])
        assert first.returncode == 130 and 0 < so_far["finished_runs"] < 4 and not so_far["passed"]
        with (out / "campaign.jsonl").open("a") as journal:
            journal.write('{"run": 6, "simul')  # as a power cut would leave it

        local = (
            "--host",
            "127.0.0.1",
            "--scheduler-file",
            contact,
            "--no-dashboard",
            "--dashboard-address",
            "127.0.0.1:0",
        )
        start(stack, sys.executable, "-m", "distributed.cli.dask_scheduler", *local, "--port", 0)
        wait_until(lambda: contact.exists() and contact.read_text().rstrip().endswith("}"))
        address = json.loads(contact.read_text())["address"]
        worker = (sys.executable, "-m", "distributed.cli.dask_worker", *local, "--nthreads", 1, "--no-nanny")
        workers = [start(stack, *worker, "--local-directory", tmp_path) for _ in range(2)]

        from distributed import Client

        with Client(address, timeout=60) as client:
            client.wait_for_workers(2, timeout=120)
            second = start(stack, *COMMAND, *RUNS, "--out", out, "--scheduler", address, stdout=subprocess.PIPE)
            wait_until(lambda: all(client.processing().values()))
        workers[0].kill()
        assert json.loads(second.communicate(timeout=300)[0]) == undisturbed
    assert undisturbed["passed"] and undisturbed["finished_runs"] == 6


def test_a_journal_passes_over_blank_lines_and_names_a_damaged_one(tmp_path):
    header, *entries = SAMPLE.read_text().splitlines()
    file = tmp_path / "campaign.jsonl"
    shutil.copy(SAMPLE, file)
    clean = Journal(tmp_path, {"seed": 0})

    file.write_text("\r\n".join([header, " ", *entries, "", ""]))
    assert Journal(tmp_path, {"seed": 0}).runs == clean.runs

    file.write_text("\n".join([header, "", entries[0][:-1], ""]))
    with pytest.raises(InputError, match="line 3: damaged"):
        Journal(tmp_path, {"seed": 0})
