"""A day's recording: its size, what it costs beside the first release, and the time to report it."""

import json
import tempfile
import time
from pathlib import Path

from airlift_engine.recording.recorder import FILE_NAME
from airlift_engine.scenario.scenario import scenario_from_dict
from airlift_engine.session.session import Session
from benchmarks._release import CHECKOUT, FIRST_RELEASE, airlift, python, source_trees

DAY_S = 86_400
REPEATS = 5

# Two sessions take turns of ten minutes, so that both meet the same machine.
RECORDER_COST = f"""
import sys, time
from airlift.api import open_session
sessions, spent_s = [open_session("running"), open_session("running", record_dir=sys.argv[1])], [0.0, 0.0]
for _ in range({DAY_S} // 600):
    for number, session in enumerate(sessions):
        began = time.process_time()
        session.step(600)
        spent_s[number] += time.process_time() - began
print(spent_s[1] / spent_s[0] - 1)
"""


def live_megabytes(folder: Path) -> float:
    """A session at real time writes after every scan."""
    session = Session(scenario_from_dict({"initial": "running"}), record_dir=folder)
    assert session.recorder
    for _ in range(DAY_S):
        session.step()
        session.recorder.flush()
    session.close()
    return (folder / FILE_NAME).stat().st_size / 1e6


def main() -> None:
    with tempfile.TemporaryDirectory() as name, source_trees() as trees:
        folder = Path(name)
        (folder / "day.yaml").write_text(f"initial: running\nduration: {DAY_S}\n")
        for which, tree in trees.items():
            cost = float(python(tree, RECORDER_COST, f"{name}/cost-{which}"))
            print(f"{which}: recording a day costs {100 * cost:.1f} % of CPU time (target at most 5 points more)")
        best_s = dict.fromkeys(trees, float("inf"))
        for number in range(REPEATS):
            for which, tree in trees.items():
                output = airlift(tree, "run", f"{name}/day.yaml", "--json", "--out", f"{name}/{which}{number}")
                best_s[which] = min(best_s[which], json.loads(output)["wall_s"])
        print(
            f"a day's run, best of {REPEATS}: {best_s['now']:.2f} s, "
            f"{best_s['now'] / best_s[FIRST_RELEASE]:.2f} times that of {FIRST_RELEASE}, whose plant was simpler"
        )
        run_mb, live_mb = (folder / "now0" / FILE_NAME).stat().st_size / 1e6, live_megabytes(folder / "live")
        print(f"its recording: {run_mb:.2f} MB; served at real time, {live_mb:.2f} MB (target at most 5)")
        began = time.perf_counter()
        airlift(CHECKOUT, "replay", f"{name}/now0", "--report", f"{name}/report")
        print(f"replay --report of it, the whole command: {time.perf_counter() - began:.1f} s (target under 5)")


if __name__ == "__main__":
    main()
