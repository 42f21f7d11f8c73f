"""How long cases take with a PLC on its own clock."""

from collections.abc import Sequence

from airlift_engine.scenario.scenario import Scenario
from airlift_engine.session.events import clock
from airlift_engine.session.session import Session


def real_time_notice(scenarios: Sequence[Scenario]) -> str:
    """Say how long they take. A case that ends on a condition is forecast by a run with the built-in controller."""
    likely_s = most_s = 0.0
    for scenario in scenarios:
        most_s += scenario.duration_s
        if scenario.until or any(step.ends for step in scenario.steps):
            session = Session(scenario)
            session.step(10**9, stop_at_end=True)
            likely_s += session.elapsed_s
        else:
            likely_s += scenario.duration_s
    what = "this case takes" if len(scenarios) == 1 else f"these {len(scenarios)} cases take"
    bound = f" with logic like the built-in, and at most {clock(most_s)}" if likely_s < most_s else ""
    return f"In real time, {what} {'about ' * bool(bound)}{clock(likely_s)} (h:mm:ss){bound}. Ctrl-C ends it early."
