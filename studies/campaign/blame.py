"""Tells a failure of logic from a breach that a controller cannot be blamed for, by trying what else could be done."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from operator import itemgetter

from airlift_engine.requirements.catalogue import BREAKDOWN, HARMS
from airlift_engine.session.events import clock
from studies.campaign.excuses import Excuse, excuses_in, without
from studies.campaign.exploring import Finding, found
from studies.campaign.shrinking import shrink
from studies.campaign.trials import LATER_S, Trials, ending

LOGIC, UNSURVIVABLE, DECEIVED, OPERATOR = "logic", "unsurvivable", "deceived", "operator"
BLAMES = (LOGIC, DECEIVED, UNSURVIVABLE, OPERATOR)

_REACTION_S = 30
_RAMP_SHARES = (0.25, 0.5, 0.75, 1.0)
_RESPONSES = {"Stop": "a normal stop", "EmergencyStop": "an emergency stop"}
_TRIES = {True: 60, False: 20}  # to shrink a failure of logic, and an excused breach


@dataclass(frozen=True)
class Failure:
    """A finding, with what is to blame for it and why."""

    finding: Finding
    blame: str
    reason: str
    excuses: list[str] = field(default_factory=list)  # the faults and overrides that an excused one needs
    is_shrunk: bool = True


def examine(finding: Finding, trials: Trials) -> Failure:
    """Settle the blame on the run as it was drawn, and shrink a failure of logic.

    A verdict gives the first breach only. So an excused run is tried again without its excuses, for a later one.
    """
    first = failure = _settled(finding, trials)
    while failure.blame != LOGIC:
        needed = excuses_in(failure.finding.data, failure.finding.time_s)
        rest = without(finding.data, (one for one in needed if one.name in failure.excuses))
        verdict = trials.breach(rest, finding.requirement) if rest != finding.data else None
        if verdict is None:
            return first
        finding = found(finding.run, verdict, rest)
        failure = _settled(finding, trials)
    return shrunk(failure, trials)


def shrunk(failure: Failure, trials: Trials) -> Failure:
    """Shrink a failure to a scenario that has the same blame."""
    tries = _TRIES[failure.blame == LOGIC]
    # Blame is dear, so it is tried on each simpler scenario only if the simplest of all has lost it.
    settled = _settled(shrink(failure.finding, trials, tries), trials)
    if settled.blame != failure.blame:
        smallest = shrink(failure.finding, trials, tries, lambda one: _settled(one, trials).blame == failure.blame)
        settled = failure if smallest.data == failure.finding.data else _settled(smallest, trials)
    return replace(settled, excuses=failure.excuses, is_shrunk=True)


def _settled(finding: Finding, trials: Trials) -> Failure:
    """The finding that comes back lacks only excuses that played no part."""

    def blamed(blame: str, reason: str, excuses: Sequence[Excuse] = ()) -> Failure:
        return Failure(finding, blame, reason, sorted({one.name for one in excuses}), is_shrunk=False)

    def built_in_passes() -> bool:
        return trials.controller != "builtin" and trials.built_in_avoids(finding.data, finding.requirement)

    if finding.requirement == BREAKDOWN:
        return blamed(LOGIC, "no input excuses a breakdown")
    if finding.requirement in trials.specification.places():
        return blamed(LOGIC, "it is your own rule, which makes no exception for this run")
    is_harm, excuses = finding.requirement in HARMS, excuses_in(finding.data, finding.time_s)
    if excuses and built_in_passes():
        return blamed(LOGIC, "the built-in controller gets through the same scenario")
    # A requirement on commands makes its own allowance for faults and for the operator. It cannot know of a lie.
    suspects = excuses if is_harm else [one for one in excuses if one.lies]
    finding = _with_only_the_needed(finding, suspects, trials)
    needed = [one for one in excuses_in(finding.data, finding.time_s) if is_harm or one.lies]
    if not needed:
        needs_none = not excuses_in(finding.data, finding.time_s)
        return blamed(LOGIC, "it needs no fault" if needs_none else "the controller had true readings to act on")
    if len(needed) < len(suspects) and built_in_passes():
        return blamed(LOGIC, "the built-in controller gets through the same scenario")
    remedy = next(_remedies(finding, needed, trials), "") if is_harm else "holding back the command"
    if not remedy and not all(one.fault for one in needed):
        return blamed(OPERATOR, "it takes the operator's override, and no stop avoids it once that ends", needed)
    if not remedy:
        return blamed(UNSURVIVABLE, f"neither stop avoids it, even {_REACTION_S} s after its cause shows", needed)
    if any(one.lies for one in needed):
        return blamed(
            DECEIVED, f"{remedy} would avoid it, but it takes a sensor that lies and reports no failure", needed
        )
    return blamed(LOGIC, f"{remedy} avoids it, and no sensor lies")


def _with_only_the_needed(finding: Finding, suspects: Sequence[Excuse], trials: Trials) -> Finding:
    """The latest go first: of two that would each cause the breach, the earlier gave more time to answer."""
    if not suspects:
        return finding
    if simpler := trials.again(finding, without(ending(finding, LATER_S), suspects)):
        return simpler
    half = len(suspects) // 2
    for part in (suspects[half:], suspects[:half]) if half else ():
        finding = _with_only_the_needed(finding, part, trials)
    return finding


def _remedies(finding: Finding, needed: Sequence[Excuse], trials: Trials) -> Iterator[str]:
    """The stops that avoid the harm, given to the built-in controller by someone who watches the sensors."""
    data = ending(finding, LATER_S)
    # Logic is not asked to trip the plant in order to undo what the operator chose to do.
    responses = list(_RESPONSES.items())[: None if any(one.fault for one in needed) else 1]
    for moment_s in _moments(finding, needed, trials):
        # While a fault lasts, logic that has answered it may refuse to start again.
        refused_s = max((one.end_s for one in needed if one.fault and one.steps[0]["at"] <= moment_s), default=0)
        kept = [one for one in data["steps"] if one.get("command") != "Start" or not moment_s <= one["at"] < refused_s]
        for command, name in responses:
            steps = sorted([*kept, {"at": moment_s, "command": command}], key=itemgetter("at"))
            if trials.built_in_avoids(data | {"steps": steps}, finding.requirement):
                yield f"{name} at {clock(moment_s)}"


def _moments(finding: Finding, needed: Sequence[Excuse], trials: Trials) -> list[int]:
    """After each fault has shown, along its ramp, after the last override, and after the last step.

    Nobody can answer a fault that no sensor shows yet, or act for the operator. A delay alone is no cause to stop,
    nor is what has passed before the last fault strikes.
    """
    data, moments = ending(finding, LATER_S), []
    struck_s = max((one.steps[0]["at"] for one in needed if one.fault and one.fault["target"] != "IO"), default=0)
    for one in needed:
        if one.fault and one.fault["target"] != "IO" and one.end_s >= struck_s:
            shows_s, at_s = trials.shows_s(data, without(data, [one])), one.steps[0]["at"]
            along_s = [at_s + share * one.fault["ramp"] for share in _RAMP_SHARES if "ramp" in one.fault]
            moments += [] if shows_s is None else [max(time_s, shows_s) for time_s in (at_s, *along_s)]
    last_s = max(step["at"] for step in data["steps"] if step["at"] <= finding.time_s)
    handed_back_s = [one.end_s for one in needed if not one.fault]
    earliest_s = max([*handed_back_s, min(moments, default=struck_s)])
    moments += [*handed_back_s, last_s]
    answers = {round(max(moment_s, earliest_s)) + _REACTION_S for moment_s in moments}
    return sorted(answer_s for answer_s in answers if answer_s < finding.time_s)
