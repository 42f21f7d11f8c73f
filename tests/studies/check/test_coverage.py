"""What `check` says of a user's IEC 61131-3 program: what it never reached, and its variables round a violation."""

import json
import subprocess

from tests.airlift_engine.helpers import COMMAND

PROGRAM = """\
PROGRAM Main
VAR Command_Start, Command_Stop, Command_Reset : BOOL; Valve, Ticks : INT; Note : STRING; END_VAR
INITIAL_STEP Idle: END_STEP
TRANSITION FROM Idle TO Busy := Command_Start; END_TRANSITION
TRANSITION FROM Idle TO Halted := Command_Stop; END_TRANSITION
STEP Halted: END_STEP
TRANSITION FROM Halted TO Never := Command_Reset; END_TRANSITION
STEP Never: END_STEP
STEP Busy: Count(N); END_STEP
ACTION Count:
    Ticks := Ticks + 1;
    IF Ticks < 0 THEN
        Note := '<script>';
    END_IF;
    Valve := 10 / (40 - Ticks);
END_ACTION
END_PROGRAM
"""


def airlift(folder, *arguments):
    return subprocess.run([*COMMAND, *arguments], cwd=folder, capture_output=True, text=True, timeout=200)


def test_coverage_is_merged_over_cases_and_a_violation_has_the_variables(tmp_path):
    (tmp_path / "main.st").write_text(PROGRAM)
    (tmp_path / "io.csv").write_text("tag;variable\nZ3.Command;Valve\n")
    for command in ("Start", "Stop"):
        (tmp_path / f"{command}.yaml").write_text(
            f"initial: cold\nduration: 90\nsteps: [{{at: 5, command: {command}}}]"
        )
    options = "--controller", "main.st", "--io-map", "io.csv", "--cycle-ms", "500", "--workers", "1", "--out", "out"
    done = airlift(tmp_path, "check", "Start.yaml", "Stop.yaml", *options)
    report = json.loads((tmp_path / "out/check.json").read_text())
    assert done.returncode == 1 and "Covered 3 of 4 steps; missed: main.st:8 Never" in done.stdout
    assert report["coverage"]["lines"]["missed"] == ["main.st:13"]
    assert [one["line"] for one in report["coverage"]["branches"]["places"]] == [12]
    assert report["provenance"]["cycle_ms"] == 500 and len(report["provenance"]["controller_modules"]) == 1

    (fault,) = (one for one in report["violations"] if one["requirement"] == "R20")
    ticks = next(row["values"] for row in fault["variables"]["rows"] if row["name"].endswith("Ticks"))
    assert "main.st, line 15" in fault["message"] and fault["variables"]["times_s"][-1] == fault["time_s"]
    assert ticks[-1] == 40 and ticks[-2] - ticks[-3] == 2
    assert fault["variables"]["rows"][0]["name"] == "Main.Busy.X"
    page = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert "&lt;script&gt;" in page and "<script>" not in page


def test_a_program_that_does_not_compile_is_one_message_before_any_case(tmp_path):
    (tmp_path / "main.st").write_text(PROGRAM.replace("Ticks + 1", "Tiks + 1"))
    done = airlift(tmp_path, "check", "--controller", "main.st", "--out", "out")
    assert (done.returncode, done.stderr.count("\n")) == (2, 1) and "main.st, line 11" in done.stderr
    assert not (tmp_path / "out").exists()
