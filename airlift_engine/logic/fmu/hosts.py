"""The emulator's end of the processes that host FMUs. One whose instance has been closed is kept for the next run."""

import atexit
import gc
import os
import shutil
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any

from airlift_engine.logic.fmu.frames import receive, send
from airlift_engine.logic.fmu.hosting import CAN_FORK, CLOSING_S, SIGNALLED
from airlift_engine.storage import writing

_MAX_IDLE = 2  # a session that is restarted or restored holds two for a moment
_SIGNALS = range(SIGNALLED + 1, SIGNALLED + 32)

_living: set["Host"] = set()
_idle: list["Host"] = []


class Host:
    """One hosting process. `key` says which FMU it holds, and with which options."""

    def __init__(self, key: object) -> None:
        self.key, self._owner = key, os.getpid()
        self.loaded: Any = None  # its answer to `load`
        with writing(Path(tempfile.gettempdir())):
            self._folder = tempfile.mkdtemp(prefix="airlift-fmu-")
        program = "import sys; from airlift_engine.logic.fmu.hosting import serve; serve(sys.argv[1])"
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", program, self._folder],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={"OPENBLAS_NUM_THREADS": "1", **os.environ, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
            start_new_session=True,  # Ctrl-C is the emulator's to handle
        )
        assert self._process.stdin and self._process.stdout
        self._requests, self._answers = self._process.stdin, self._process.stdout
        _living.add(self)

    def ask(self, request: tuple[Any, ...]) -> tuple[str, Any]:
        """Send a request, and wait for its answer. Raises EOFError or OSError if the process has ended."""
        send(self._requests.fileno(), request)
        answer: tuple[str, Any] = receive(self._answers.fileno())
        return answer

    def release(self) -> None:
        """Have the instance closed, without waiting for that, and keep the host."""
        if self in _living and self._owner == os.getpid():
            with suppress(OSError):
                send(self._requests.fileno(), ("close",))
            self.keep()

    def keep(self) -> None:
        """Keep a host that has no instance."""
        _idle.append(self)
        while len(_idle) > (_MAX_IDLE if CAN_FORK else 0):
            _idle.pop(0).end()

    def end(self) -> int:
        """End the process and its instance, and return the latter's status, which is negative for a signal."""
        _living.discard(self)
        with suppress(OSError):
            self._requests.close()
        try:
            status = self._process.wait(CLOSING_S + 1.0 if CAN_FORK else 1.0)
        except subprocess.TimeoutExpired:
            self._process.kill()
            status = self._process.wait()
        self._answers.close()
        shutil.rmtree(self._folder, ignore_errors=True)
        return SIGNALLED - status if status in _SIGNALS else status

    def is_ready_for(self, key: object) -> bool:
        """Say whether it holds this FMU, and still runs."""
        return self.key == key and self._owner == os.getpid() and self._process.poll() is None


def host_for(key: object) -> Host:
    """Take an idle host that holds this FMU, or else start one."""
    if len(_living) > len(_idle) + 1:
        gc.collect()  # sessions that nobody has closed release their hosts
    for host in list(_idle):
        with suppress(ValueError):  # another thread was quicker
            if host.is_ready_for(key):
                _idle.remove(host)
                return host
    return Host(key)


@atexit.register
def _end_all() -> None:
    for host in list(_living):
        if host._owner == os.getpid():
            host.end()
