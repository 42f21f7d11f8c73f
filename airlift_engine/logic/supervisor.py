"""Watches the pulse of a child process, ends it if a controller hangs it, and says what became of it."""

import os
import re
import signal
import sysconfig
import tempfile
import weakref
from contextlib import suppress
from pathlib import Path

from airlift_engine.errors import ControllerFailure, ControllerSilent, Interrupted
from airlift_engine.logic.pulse import CALLS, LIMIT_S, SIZE, TIME_S, TURNS, Pulse

CAN_SUPERVISE = os.name == "posix"
TICK_S = 0.1

_GRACE_S, _GRACE_SHARE = 2.0, 1.1  # the child first tries to break in by itself, which keeps it alive
_INTERRUPTED_GRACE_S = 1.0
_FRAME = re.compile(r'File "(.*)", line (\d+) in ')
_OWN_FILES = str(Path(__file__).parent)
_LIBRARIES = (sysconfig.get_path("stdlib"), sysconfig.get_path("purelib"))
_CAUSES = {
    "SIGSEGV": "a segmentation fault",
    "SIGBUS": "a bus error",
    "SIGABRT": "an abort",
    "SIGFPE": "an arithmetic fault",
    "SIGILL": "an illegal instruction",
}


def ending(status: int) -> str:
    """Say how a process ended. A negative status is a signal's number."""
    if status >= 0:
        return f"it ended the process with exit status {status}"
    name = next((one.name for one in signal.Signals if one == -status), f"signal {-status}")
    return f"{_CAUSES[name]} ({name}) ended the process" if name in _CAUSES else f"{name} ended the process"


class Supervisor:
    """Of one child, which calls `PULSE.show_in(descriptor)`."""

    def __init__(self) -> None:
        self._file = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
        weakref.finalize(self, self._file.close)
        self._file.write(bytes(SIZE))
        self.descriptor = self._file.fileno()
        self.pulse = Pulse(self.descriptor)
        self.interrupted = False  # by Ctrl-C, so that a call gets little more time
        self.has_struck = False
        self._call, self._waited_s = 0.0, 0.0

    def tick(self, pid: int) -> None:
        """Look in, every TICK_S. Counting ticks, not reading the clock, forgives processes that were suspended."""
        call, limit_s = self.pulse.numbers[CALLS], self.pulse.numbers[LIMIT_S]
        self._waited_s = self._waited_s + TICK_S if limit_s and call == self._call else 0.0
        self._call = call
        patience_s = _INTERRUPTED_GRACE_S if self.interrupted else _GRACE_SHARE * limit_s + _GRACE_S
        if self._waited_s > patience_s:
            self.has_struck = True
            with suppress(ProcessLookupError):  # the first signal has it write its stack before it ends
                os.kill(pid, signal.SIGUSR2 if self._waited_s < patience_s + 1.0 else signal.SIGKILL)

    @property
    def turn(self) -> int:
        """How often a controller has been called in the child's task."""
        return int(self.pulse.numbers[TURNS])

    def mishap(self, status: int) -> str:
        """Say what the controller did to the child, which has ended with this status."""
        limit_s, place = self.pulse.numbers[LIMIT_S], self._place()
        if self.has_struck and self.interrupted:
            return f"had not answered{place}"
        if self.has_struck:
            return f"hangs{place}: it gave no answer in {limit_s:g} s of real time"
        return f"crashed{place if limit_s else ' between two calls'}: {ending(status)}"

    def failure(self, status: int) -> ControllerFailure | None:
        """The same with the controller's name and the simulated time; None if no controller had been called."""
        if not self.turn:
            return None
        notes, time_s = self.pulse.notes(), self.pulse.numbers[TIME_S]
        what = f"the controller {notes['controller']} {self.mishap(status)} {notes['when']}".rstrip()
        if self.has_struck and self.interrupted:
            return Interrupted(f"interrupted at {time_s:.10g} s, while {what}", time_s)
        return ControllerSilent(f"at {time_s:.10g} s {what}", time_s)

    def _place(self) -> str:
        """The innermost line that is the user's own."""
        self._file.seek(SIZE)
        for file, line in _FRAME.findall(self._file.read().decode(errors="replace")):
            if file.startswith(_OWN_FILES):
                break
            if not file.startswith(("<", *_LIBRARIES)):
                return f" ({Path(file).name.encode().decode('unicode_escape', 'replace')}, line {line})"
        return ""
