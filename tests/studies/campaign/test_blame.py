"""How a campaign lays the blame, and that shrinking keeps it."""

from pathlib import Path

import pytest
import yaml

from airlift_engine.requirements.catalogue import Verdict
from controller import AirliftController
from studies.campaign.blame import examine, shrunk
from studies.campaign.exploring import describe, found
from studies.campaign.trials import Trials
from tests.studies.campaign.test_findings import fault

RAMP = yaml.safe_load(Path(__file__).with_name("ramp-decides-the-blame.yaml").read_text())


def setting(at, tag, value):
    return {"at": at, "set": {tag: value}}


def examined(trials, requirement, steps, duration_s):
    data = {"initial": "running", "variation": {"valves.z1.stroke_s": 30}, "duration": duration_s, "steps": steps}
    return examine(found(1, trials.breach(data, requirement), data), trials)


def faults_in(steps):
    return [step["fault"] for step in steps if "fault" in step]


class WaitsForTheDoser(AirliftController):
    def scan(self, time_s, inputs):
        return super().scan(time_s, inputs) | ({"Z4.Command": 0.0} if inputs["Doser.Running"] else {})


NOISE = [setting(10, "Doser.FeedSetpoint", 64), fault(20, "Compressor.Power", "frozen")]


def test_a_sensor_that_lies_is_all_that_is_left_of_a_deceived_run():
    trials, lie = Trials({}, "builtin"), fault(30, "Hopper.Mass", "bias", -58)
    failure = shrunk(examined(trials, "R8", [*NOISE, lie], 3000), trials)
    assert (failure.blame, failure.finding.data["variation"]) == ("deceived", {})
    assert [step["fault"] for step in failure.finding.data["steps"]] == [lie["fault"]]


def test_nobody_is_asked_to_answer_a_fault_that_does_not_show_or_that_plays_no_part():
    steps = [fault(10, "Compressor.Power", "failed"), fault(30, "Z4", "stuck"), fault(2400, "Compressor", "trip")]
    failure = examined(Trials({}, "builtin"), "R14", steps, 5400)
    assert (failure.blame, failure.excuses) == ("unsurvivable", ["Compressor trip", "Z4 stuck"])


def test_the_clogging_inlet_with_a_stuck_doser_is_a_failure_of_logic():
    steps = [step | {"at": at} for step, at in zip(RAMP["steps"][1:], (0, 60), strict=True)]
    failure = examined(Trials({}, WaitsForTheDoser), "R14", steps, 2700)
    assert (failure.blame, failure.finding.ingredients) == ("logic", {"Doser stuck", "Inlet blockage"})


class MadeUp(Trials):
    """A plant in which the last of the steps that `harms` names leads to harm 1,000 s after its ramp.

    A Stop avoids that if it comes `notice_s` ahead. Each fault shows at once.
    """

    def __init__(self, harms, notice_s=1500):
        super().__init__({}, "builtin")
        self.harms, self.notice_s = harms, notice_s

    def breach(self, data, requirement):
        stops = [step["at"] for step in data["steps"] if step.get("command") == "Stop"]
        for names in self.harms:
            causes = [step for step in data["steps"] if describe(step) in names]
            if {describe(step) for step in causes} == names:
                time_s = causes[-1]["at"] + causes[-1].get("fault", {}).get("ramp", 0) + 1000
                if time_s <= data["duration"] and not any(at <= time_s - self.notice_s for at in stops):
                    return Verdict(requirement, "failed", time_s, "harm")
        return None

    def built_in_avoids(self, data, requirement):
        return self.breach(data, requirement) is None

    def shows_s(self, data, without):
        return next(step["at"] for step in data["steps"] if step not in without["steps"])


CLOG, LEAK, DELAY = fault(100, "Inlet", "blockage"), fault(3000, "Riser", "leak"), fault(50, "IO", "delay", 3)
SLOW_CLOG = RAMP["steps"][-1] | {"at": 100}
BY_HAND = [
    setting(60, "Controller.Mode", "Manual"),
    setting(70, "Z3.Command", 0),
    setting(80, "Controller.Mode", "Auto"),
]


@pytest.mark.parametrize(
    ("harms", "notice_s", "steps", "blame"),
    [
        ([{"Inlet blockage"}], 1500, [CLOG], "unsurvivable"),
        ([{"Inlet blockage"}], 1500, [SLOW_CLOG, setting(1500, "Doser.FeedSetpoint", 60)], "logic"),
        ([{"Inlet blockage", "Riser leak"}], 1500, [CLOG, LEAK], "logic"),
        ([{"Inlet blockage"}], 500, [*NOISE, CLOG], "logic"),
        ([{"Inlet blockage", "Compressor.Power frozen"}], 500, [*NOISE, CLOG], "deceived"),
        ([{"Inlet blockage"}, {"Reset"}], 1500, [CLOG, {"at": 3500, "command": "Reset"}], "logic"),
        ([{"set Z3.Command"}], 1500, BY_HAND, "operator"),
        ([{"set Z3.Command"}], 500, BY_HAND, "logic"),
        ([{"Inlet blockage"}], 1500, [*BY_HAND, CLOG], "unsurvivable"),
        ([{"IO delay", "Riser leak"}], 1500, [DELAY, LEAK], "unsurvivable"),
        ([{"IO delay"}], 500, [DELAY], "logic"),
        ([{"set Z3.Command", "Riser leak"}], 1500, [*BY_HAND, LEAK], "operator"),
        ([{"Inlet blockage", "Riser leak"}], 1500, [CLOG, {"at": 200, "clear": "Inlet"}, LEAK], "unsurvivable"),
    ],
    ids=[
        "too sudden", "a stop during the ramp", "a stop after the first fault", "a lie beside the point", "a lie",
        "a later breach of logic", "by hand", "time to answer the hand-back", "Manual beside the point",
        "no stop for a delay alone", "a delay alone", "no stop for an earlier override", "none for a passed fault",
    ],
)  # fmt: skip
def test_the_blame_is_settled_on_the_run_as_drawn_and_shrinking_keeps_it(harms, notice_s, steps, blame):
    trials = MadeUp(harms, notice_s)
    failure = shrunk(examined(trials, "R14", steps, 6000), trials)
    again = examine(failure.finding, trials)
    assert failure.blame == again.blame == blame
    assert (SLOW_CLOG in steps) == (SLOW_CLOG["fault"] in faults_in(failure.finding.data["steps"]))
