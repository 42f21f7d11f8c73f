"""A child process that runs one task at a time, so that a crash or a hang costs only that task."""

import math
import os
import pickle
import queue
import subprocess
import sys
import threading
import time
import traceback
from contextlib import suppress
from dataclasses import dataclass
from typing import IO, Any

from airlift_engine import gc_tuning
from airlift_engine.logic.pulse import PULSE
from airlift_engine.logic.sources import load_own_modules_from_source
from airlift_engine.logic.supervisor import CAN_SUPERVISE, TICK_S, Supervisor

ATTEMPTS = 3

_KILLED = (-9, -15)  # by SIGKILL or SIGTERM
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


@dataclass(frozen=True)
class Lost:
    """Stands in for the result of a task that took its process down every time, or outlasted its time limit."""

    reason: str


class Worker:
    """One child process, started when first needed and again after it has died."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._lock = threading.Lock()
        self._closed = self._overdue = False
        self._supervisor: Supervisor  # of the latest process

    def call(self, task: bytes, timeout_s: float | None) -> Any:
        """Runs a pickled (function, item). What the function raises is raised here.

        If a controller takes the process down, the task is run again and fails just before that call, as if the
        controller had raised an exception. So it gives its results up to there.
        """
        reason = "the study was ended"
        foretold: dict[int, tuple[str, float]] = {}
        for attempt in range(ATTEMPTS):
            process = self._running()
            if process is None:
                break
            supervisor = self._supervisor
            answer = self._exchange(process, (task, foretold), timeout_s)
            if answer is not None:
                raised, value = answer
                if raised:
                    raise value
                return value if supervisor.turn >= max(foretold, default=0) else Lost(reason)
            status = self._reap()
            if self._overdue:
                return Lost(f"it gave no result within {timeout_s:g} s")
            failure = supervisor.failure(status)
            # A kill from outside may be nobody's fault, so it must happen twice.
            if failure and (supervisor.has_struck or status not in _KILLED or attempt):
                reason = str(failure)
                foretold[supervisor.turn] = reason, failure.time_s
            else:
                reason = f"its process died {ATTEMPTS} times, last with status {status}"
        return Lost(reason)

    def close(self) -> None:
        """Kill the process, and start no other."""
        with self._lock:
            self._closed = True
            if self._process:
                self._process.kill()
                self._process.wait()

    def _running(self) -> subprocess.Popen[bytes] | None:
        with self._lock:
            if self._process is None and not self._closed:
                self._supervisor = Supervisor()
                shared = [self._supervisor.descriptor] if CAN_SUPERVISE else []
                # -P keeps a user's own controller.py in the working folder from hiding the package of that name.
                self._process = subprocess.Popen(
                    [sys.executable, "-P", "-c", f"from studies.worker import serve; serve(*{shared})"],
                    pass_fds=shared,
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    env=_ONE_THREAD | os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
                    start_new_session=True,  # Ctrl-C is the parent's to handle
                )
            return None if self._closed else self._process

    def _exchange(self, process: subprocess.Popen[bytes], task: object, timeout_s: float | None) -> Any:
        assert process.stdin and process.stdout

        def watch(supervisor: Supervisor, deadline: float) -> None:
            while not answered.wait(TICK_S):
                supervisor.tick(process.pid)
                if time.monotonic() > deadline:
                    self._overdue = True
                    process.kill()

        self._overdue, answered = False, threading.Event()
        self._supervisor.pulse.begin_task({})
        deadline = time.monotonic() + (timeout_s or math.inf)
        threading.Thread(target=watch, args=(self._supervisor, deadline), daemon=True).start()
        try:
            pickle.dump(task, process.stdin)
            process.stdin.flush()
            return pickle.load(process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            return None
        finally:
            answered.set()

    def _reap(self) -> int:
        with self._lock:
            process, self._process = self._process, None
        assert process
        with suppress(OSError), process:
            with suppress(subprocess.TimeoutExpired):  # exit() closes the pipe before its status is known
                process.wait(1.0)
            process.kill()
        return process.wait()


def serve(pulse_descriptor: int | None = None) -> None:
    """Run tasks in the child process. Whatever a task prints goes to standard error."""
    if pulse_descriptor is not None:
        PULSE.show_in(pulse_descriptor)
    gc_tuning.collect_rarely()
    load_own_modules_from_source()
    tasks, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    waiting: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(tasks, waiting), daemon=True).start()
    while True:
        task, foretold = waiting.get()
        PULSE.begin_task(foretold)
        answers.write(_answer(task))
        answers.flush()


def _listen(tasks: IO[bytes], waiting: queue.SimpleQueue[Any]) -> None:
    """Ends the process when the parent has gone, even in the middle of a task."""
    with suppress(EOFError, pickle.UnpicklingError):
        while True:
            waiting.put(pickle.load(tasks))
    os._exit(0)


def _answer(task: bytes) -> bytes:
    try:
        function, item = pickle.loads(task)
        return pickle.dumps((False, function(item)))
    except Exception as error:
        error.add_note(traceback.format_exc())
        try:
            return pickle.dumps((True, pickle.loads(pickle.dumps(error))))
        except Exception:
            return pickle.dumps((True, RuntimeError(traceback.format_exc())))
