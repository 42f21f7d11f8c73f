"""What the commands that run many sessions at once share."""

import sys
from contextlib import redirect_stdout
from typing import Annotated

import typer

from airlift.cli.options import announce_first_compilation
from airlift_engine.logic.naming import kind_of, named

WorkersOption = Annotated[
    int | None, typer.Option("--workers", min=1, metavar="N", help="Local processes; by default one for each core.")
]
SchedulerOption = Annotated[
    str | None, typer.Option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler.")
]


def portable(controller: str) -> str:
    """Return the controller's name with absolute paths, for workers. A class that cannot be loaded is refused."""
    from airlift_engine.logic.controllers import load_class

    if kind_of(controller) == "python":
        with redirect_stdout(sys.stderr):
            load_class(controller)
    return named(controller).absolute()


def compile_once() -> None:
    """Compile the pipe model here, where it can be announced, and not in every worker at the same time."""
    from airlift_engine.scenario.scenario import scenario_from_dict
    from airlift_engine.session.session import Session

    announce_first_compilation()
    Session(scenario_from_dict({"initial": "running"})).step()
