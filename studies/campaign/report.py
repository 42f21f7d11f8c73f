"""What a campaign leaves in its folder: the summary, and for each distinct failure a scenario file and a plot."""

import json
import re
from functools import partial
from hashlib import blake2b
from pathlib import Path
from typing import Any

from airlift_engine.formats import Format
from airlift_engine.logic.controllers import ControllerChoice
from airlift_engine.logic.naming import named
from airlift_engine.requirements.catalogue import BREAKDOWN, Verdict
from airlift_engine.scenario.scenario import scenario_from_dict, scenario_text
from airlift_engine.session.events import clock
from airlift_engine.storage import write_new, writing
from hydraulics.summation import ordered_sum
from studies.campaign.blame import LOGIC, Failure
from studies.campaign.exploring import Finding, RunResult, describe
from studies.campaign.journal import RANDOM, STEERED
from studies.campaign.sampling import Data, on_plant
from studies.campaign.search import Campaign, Distinct
from studies.check.plots import draw, excerpt
from studies.check.running import play
from studies.executors import Executor, Lost

CAMPAIGN_SUMMARY = Format("campaign summary")


def _file(finding: Finding, suffix: str) -> str:
    """A user's rule may have any name, so one that had to be changed gets a mark that keeps it apart."""
    name = re.sub(r"[^A-Za-z0-9_-]", "-", finding.requirement)[:60]
    if name != finding.requirement:
        name += "-" + blake2b(finding.requirement.encode(), digest_size=3).hexdigest()
    return f"failures/{name}-run-{finding.run}{suffix}"


def write_results(folder: Path, campaign: Campaign, controller: str) -> dict[str, Any]:
    """Write the campaign's summary and a scenario file for each failure.

    Returns what campaign.json holds. A scenario file that exists is left alone: its owner may have edited it.
    """
    distinct, waiting = campaign.sorted_out()
    for one in distinct:
        path = folder / _file(one.failure.finding, ".yaml")
        if one.failure.is_shrunk and not path.exists():
            write_new(path, _scenario_file(one.failure, campaign, controller))
    results = [campaign.journal.runs[run] for run in campaign.finished_runs()]
    whole = [one for one in distinct if not one.failure.is_shrunk]
    finished = len(results) == campaign.runs and not waiting and not whole
    specification, tested = campaign.specification, {name for result in results for name in result.tested_rules}
    titles = specification.titles()
    summary = {
        "version": CAMPAIGN_SUMMARY.version,
        "controller": controller,
        "seed": campaign.seed,
        "search": STEERED if campaign.steered else RANDOM,
        "specification": specification.to_dict(),
        "passed": finished and not any(one.failure.blame == LOGIC for one in distinct),
        "cut_short": campaign.cut_short or None,
        "runs": campaign.runs,
        "finished_runs": len(results),
        "clean_runs": sum(not result.findings for result in results),
        "unexamined_breaches": len(waiting) + len([run for one in whole for run in one.runs]),
        "simulated_s": ordered_sum(result.simulated_s for result in results),
        "digest": blake2b("".join(result.digest for result in results).encode(), digest_size=16).hexdigest(),
        "failures": [_entry(one) for one in distinct if one.failure.is_shrunk],
        "waivers": [
            {"id": name, "title": titles[name], "runs": _runs_that_broke(name, results)}
            for name in specification.waived
        ],
        "untested_rules": [
            {"id": name, "title": titles[name], "place": place}
            for name, place in specification.places().items()
            if name not in tested
        ],
    }
    with writing(folder / "campaign.json"):
        (folder / "campaign.json").write_text(json.dumps(summary, indent=1) + "\n", encoding="ascii")
    return summary


def _runs_that_broke(requirement: str, results: list[RunResult]) -> list[int]:
    return [result.run for result in results if any(one.requirement == requirement for one in result.findings)]


def _entry(distinct: Distinct) -> dict[str, Any]:
    finding = distinct.failure.finding
    return {
        "requirement": finding.requirement,
        "blame": distinct.failure.blame,
        "reason": distinct.failure.reason,
        "time_s": finding.time_s,
        "message": finding.message,
        "steps": [describe(step) for step in finding.data["steps"]],
        "runs": distinct.runs,
        "scenario": _file(finding, ".yaml"),
    }


def _scenario_file(failure: Failure, campaign: Campaign, controller: str) -> str:
    finding, specification = failure.finding, campaign.specification
    option = "" if controller == "builtin" else f" {named(controller).as_options()}"
    data = on_plant(finding.data, campaign.plant) | {
        "title": f"{finding.requirement} {specification.titles()[finding.requirement]}"[:200],
        "briefing": f"At {clock(finding.time_s)}, {finding.message}. Blame, {failure.blame}: {failure.reason}. "
        f"To repeat it: airlift run {Path(_file(finding, '.yaml')).name}{option}",
        **specification.as_scenario_keys([finding.requirement]),
    }
    return scenario_text(scenario_from_dict(data).to_dict())


def write_plots(folder: Path, campaign: Campaign, controller: ControllerChoice, executor: Executor) -> None:
    """Plot the failures of logic. `airlift check FILE` plots any other."""
    failures = [one.failure for one in campaign.sorted_out()[0] if one.failure.blame == LOGIC]
    findings = [one.finding for one in failures if one.finding.requirement != BREAKDOWN]
    findings = [one for one in findings if not (folder / _file(one, ".png")).exists()]
    for index, picture in executor.run(partial(_plot, plant=campaign.plant, controller=controller), findings):
        if not isinstance(picture, Lost):
            path = folder / _file(findings[index], ".png")
            with writing(path):
                path.parent.mkdir(exist_ok=True)
                path.write_bytes(picture)


def _plot(finding: Finding, plant: Data, controller: ControllerChoice) -> bytes:
    trace = play(scenario_from_dict(on_plant(finding.data, plant)), controller)[1].trace()
    verdict = Verdict(finding.requirement, "failed", finding.time_s, finding.message)
    return draw((excerpt(trace, verdict), f"run {finding.run}", verdict))
