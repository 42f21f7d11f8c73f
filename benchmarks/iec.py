"""An IEC 61131-3 program as the controller: full-cycle with the ST example, and the time to load a long program."""

import re
import time
from pathlib import Path

import airlift
from airlift_engine.logic.iec import Source, compile_program
from airlift_engine.logic.naming import NamedController
from airlift_engine.runner import run_scenario
from airlift_engine.scenario.scenario import load_scenario

EXAMPLE = Path(airlift.__file__).with_name("examples") / "simple_controller.st"
REPEATS = 3
LINES = 5000


def speed(controller: str) -> float:
    """Simulated seconds for each second of CPU time."""
    scenario, began = load_scenario("full-cycle"), time.process_time()
    summary = run_scenario(scenario, controller=controller)
    if summary["failure"]:
        raise SystemExit(f"{controller} broke down: {summary['failure']}")
    return summary["simulated_s"] / (time.process_time() - began)


def long_program() -> str:
    """The example, and renamed copies of its units, with no comment or blank line."""
    text = re.sub(r"\(\*.*?\*\)|//[^\n]*", "", EXAMPLE.read_text("utf-8"), flags=re.S)
    text = "".join(f"{line}\n" for line in text.splitlines() if line.strip())
    units = list(re.finditer(r"^(FUNCTION_BLOCK|FUNCTION|PROGRAM) (\w+).*?^END_\1\n", text, re.S | re.M))
    while (lines := text.count("\n")) < LINES:
        names = "|".join(unit[2] for unit in units)
        text += re.sub(rf"\b({names})\b", rf"\1_{lines}", "".join(unit[0] for unit in units), flags=re.I)
    return text


def main() -> None:
    text, began = long_program(), time.process_time()
    compile_program([Source("long.st", text)])
    lines = text.count("\n")
    print(f"{lines:,} lines of code load in {time.process_time() - began:.2f} s, with the parser's start (target 5)")
    once_a_scan = NamedController(str(EXAMPLE), cycle_ms=1000)
    turns = [(speed("builtin"), speed(once_a_scan)) for _ in range(REPEATS)]
    builtin, example = map(max, zip(*turns, strict=True))
    print(
        f"full-cycle at one cycle a scan: {example:,.0f} x real time, against {builtin:,.0f} with the built-in "
        f"controller: {example / builtin:.2f} times as fast (target 0.5)"
    )
    print(f"at cycles of 20 ms: {speed(NamedController(str(EXAMPLE), cycle_ms=20)):,.0f} x real time (target 200)")


if __name__ == "__main__":
    main()
