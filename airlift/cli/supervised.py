"""Runs a command in a child process if a user's controller could crash it or hang it, and tells if that happens."""

import os
import re
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import NoReturn

from airlift_engine.errors import InputError
from airlift_engine.logic.pulse import EXIT_STATUS, LIMIT_S, PULSE
from airlift_engine.logic.supervisor import CAN_SUPERVISE, TICK_S, Supervisor

_MAY_BE_NATIVE = re.compile(r"(?:--controller=)?(.*\.py(?=:\w+$)|.*\.fmu$)", re.IGNORECASE)
_PASSED_ON = ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGTSTP", "SIGCONT", "SIGWINCH")
_SHOW_CURSOR = "\x1b[?25h"


def supervised(command: Callable[[], None]) -> None:
    """Run the command, which ends by raising. Inside another program, as under a test runner, nothing is forked."""
    file = next((found[1] for found in map(_MAY_BE_NATIVE.match, sys.argv[1:]) if found), None)
    if not (file and CAN_SUPERVISE and sys.stdout is sys.__stdout__ and threading.active_count() == 1):
        command()
        return
    supervisor, numbers = Supervisor(), [signal.Signals[name] for name in _PASSED_ON]
    supervisor.pulse.numbers[EXIT_STATUS] = -1
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, numbers)  # until each side is ready for them
    if pid := os.fork():
        _conclude(supervisor, file, *_wait(pid, supervisor, numbers, mask))
    os.setsid()  # so that Ctrl-C reaches the child once, through the supervisor
    PULSE.show_in(supervisor.descriptor)
    with suppress(AttributeError):
        sys.stdout.reconfigure(line_buffering=True)  # type: ignore[union-attr]  # or a crash would lose the last prints
    try:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        command()
    except SystemExit as end:
        PULSE.numbers[EXIT_STATUS] = end.code if isinstance(end.code, int) else bool(end.code)
        raise
    except BaseException:
        PULSE.numbers[EXIT_STATUS] = 1
        raise


def _wait(pid: int, supervisor: Supervisor, numbers: list[signal.Signals], mask: Iterable[int]) -> tuple[int, set[int]]:
    """Wait for the child's status, and pass signals on as a terminal would. Also return which those were."""
    passed_on: set[int] = set()

    def pass_on(number: int, _frame: object) -> None:
        passed_on.add(number)
        supervisor.interrupted |= number in (signal.SIGINT, signal.SIGTERM)
        sent = signal.SIGSTOP if number == signal.SIGTSTP else number
        with suppress(OSError):
            (os.killpg if os.getpgid(pid) == pid else os.kill)(pid, sent)
        if sent == signal.SIGSTOP:
            os.kill(os.getpid(), sent)

    earlier = {number: signal.signal(number, pass_on) for number in numbers}
    signal.pthread_sigmask(signal.SIG_SETMASK, mask)
    while not (ended := os.waitpid(pid, os.WNOHANG))[0]:
        time.sleep(TICK_S)
        supervisor.tick(pid)
    for number, handler in earlier.items():
        signal.signal(number, handler)
    return os.waitstatus_to_exitcode(ended[1]), passed_on


def _conclude(supervisor: Supervisor, file: str, status: int, passed_on: set[int]) -> NoReturn:
    """End as the child did, unless a controller ended it. A command may have noted how to finish its results then."""
    shown, notes = supervisor.pulse.numbers, supervisor.pulse.notes()
    if shown[EXIT_STATUS] >= 0:  # its work was done, whatever a library did as it was unloaded
        sys.exit(int(shown[EXIT_STATUS]))
    if sys.stderr.isatty():
        print(_SHOW_CURSOR, file=sys.stderr)  # a progress bar may have been left
    failure = supervisor.failure(status)
    if -status in passed_on or not (failure or shown[LIMIT_S]):
        if status < 0:
            with suppress(OSError):
                signal.signal(-status, signal.SIG_DFL)
            os.kill(os.getpid(), -status)
        sys.exit(status)
    if not failure:
        mishap = InputError(f"{file} cannot be loaded: it {supervisor.mishap(status)}")
        raise KeyboardInterrupt if supervisor.interrupted else mishap
    if "recording" not in notes:
        raise failure
    if "finish" in notes:
        notes["finish"](notes["recording"], failure)
    raise type(failure)(f"{failure}; the recording so far is kept in {notes['recording']}", failure.time_s)
