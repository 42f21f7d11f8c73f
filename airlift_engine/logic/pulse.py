"""What a process shows of its calls into a user's code, in memory that it shares with its supervisor.

Native code can crash a process, or hang it beyond the reach of Python. The supervisor then reads here what was going
on. A scan costs a few writes to memory, and no message.
"""

import ctypes
import faulthandler
import mmap
import pickle
import signal
import sys
from typing import Any

from airlift_engine.errors import ControllerSilent

SIZE = 16384  # in a file, Python's stack follows these bytes
CALLS, LIMIT_S, TURNS, TIME_S, EXIT_STATUS = range(5)  # LIMIT_S is 0 between calls

_NUMBERS_SIZE = 64
_PR_SET_PDEATHSIG = 1


class Pulse:
    """Numbers that change with each call, and notes that seldom change."""

    def __init__(self, descriptor: int | None = None) -> None:
        """Without a file, nobody else sees it."""
        self._foretold: dict[int, tuple[str, float]] = {}
        self._map(descriptor)

    def _map(self, descriptor: int | None) -> None:
        self._memory = memoryview(bytearray(SIZE) if descriptor is None else mmap.mmap(descriptor, SIZE))
        self.numbers: Any = self._memory[:_NUMBERS_SIZE].cast("d")
        self._notes: dict[str, Any] = {}
        self._doing = "", ""

    def show_in(self, descriptor: int) -> None:
        """Be supervised through this file, which also gets Python's stack when the process ends badly."""
        self._map(descriptor)
        faulthandler.enable(descriptor, all_threads=False)
        faulthandler.register(signal.SIGUSR2, descriptor, all_threads=False, chain=True)
        if sys.platform == "linux":  # or hung native code would outlive a supervisor that was killed
            ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)

    def begin_task(self, foretold: dict[int, tuple[str, float]]) -> None:
        """Count turns anew. `foretold` gives, by turn, the message and time of what ended an earlier try."""
        self._foretold, self.numbers[TURNS] = foretold, 0

    def turn(self, controller: str, time_s: float, when: str = "") -> None:
        """Show that this controller is about to be called. A call that is known to be fatal fails here instead."""
        numbers = self.numbers
        numbers[TURNS] += 1
        numbers[TIME_S] = time_s
        if self._doing != (controller, when):
            self._doing = controller, when
            self.note(controller=controller[:200], when=when)
        if self._foretold and numbers[TURNS] in self._foretold:
            raise ControllerSilent(*self._foretold[numbers[TURNS]])

    def note(self, **notes: Any) -> None:
        """Leave these for the supervisor."""
        self._notes |= notes
        packed = pickle.dumps(self._notes)
        self._memory[_NUMBERS_SIZE : _NUMBERS_SIZE + len(packed)] = packed

    def notes(self) -> dict[str, Any]:
        """What the supervised process has noted."""
        return pickle.loads(self._memory[_NUMBERS_SIZE:]) if self._memory[_NUMBERS_SIZE] else {}


PULSE = Pulse()  # this process's
