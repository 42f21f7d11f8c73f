"""The process that hosts an FMU. It unpacks it once, and forks a new process for each instance, one at a time.

So each instance has static data of its own, and its crash or hang harms nothing else. The host runs none of the FMU's
code, and therefore lives to remove the files, however the emulator or the instance ends.
"""

import ctypes
import mmap
import os
import select
import shutil
import signal
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from airlift_engine.errors import InputError
from airlift_engine.logic.fmu.frames import receive, send

if TYPE_CHECKING:
    from airlift_engine.logic.fmu.model import Model

CAN_FORK = hasattr(os, "fork")  # where not, a host serves one instance, in itself
SIGNALLED = 128  # a host whose instance died of a signal exits with this plus the signal's number
CLOSING_S = 10  # an FMU may take this long to terminate
NEEDS_FMPY = "an FMU needs FMPy: pip install 'airlift-emulator[fmu]'"

_LAST_CHANCE_MS = 300  # for an instance to notice that the emulator has gone


def serve(folder: str) -> None:
    """Answer the requests on standard input. Whatever the FMU prints goes to standard error."""
    requests, answers = os.dup(0), os.dup(1)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(SIGNALLED + signal.SIGTERM))
    try:
        with suppress(EOFError, BrokenPipeError):
            if model := _load(Path(folder), requests, answers):
                while CAN_FORK:
                    _fork_instance(model, receive(requests), requests, answers)
                _serve_instance(model, receive(requests), requests, answers, lambda: None)
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _load(folder: Path, requests: int, answers: int) -> "Model | None":
    _, path, cycle_ms, io_map = receive(requests)
    try:
        try:
            import airlift_engine.logic.fmu.instance  # noqa: F401  # here, and not again for each instance
            from airlift_engine.logic.fmu.model import read_model
        except ImportError as error:
            raise InputError(f"{NEEDS_FMPY} ({error})") from None
        model = read_model(path, folder, cycle_ms, io_map)
    except InputError as error:
        send(answers, ("refused", str(error)))
        return None
    send(answers, ("ok", (model.can_snapshot, model.digest, model.wiring.notes)))
    return model


def _fork_instance(model: "Model", first: Any, requests: int, answers: int) -> None:
    """Returns once the instance has been closed. If it dies before that, so does the host, with its status."""
    closing, (ended, alive) = mmap.mmap(-1, 1), os.pipe()

    def on_closing() -> None:
        closing[0] = 1
        signal.alarm(CLOSING_S)

    if not (pid := os.fork()):
        try:
            os.setsid()
            signal.signal(signal.SIGTERM, signal.SIG_DFL)
            _serve_instance(model, first, requests, answers, on_closing)
            ctypes.CDLL(None).fflush(None)
        except BaseException:
            sys.excepthook(*sys.exc_info())
        finally:
            os._exit(1)
    os.close(alive)
    try:
        watched = select.poll()
        watched.register(ended)
        watched.register(requests, select.POLLHUP)
        watched.poll()
        watched.unregister(requests)
        if not watched.poll(_LAST_CHANCE_MS) and closing[0]:
            watched.poll(1000 * CLOSING_S)
    finally:
        os.close(ended)
        with suppress(OSError):
            os.killpg(pid, signal.SIGKILL)  # with any program that it has started
        status = os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
    if not closing[0]:
        sys.exit(status if status >= 0 else SIGNALLED - status)


def _serve_instance(model: "Model", request: Any, requests: int, answers: int, on_closing: Callable[[], None]) -> None:
    from airlift_engine.logic.fmu.calls import Fault
    from airlift_engine.logic.fmu.instance import Instance

    instance = Instance(model)
    with suppress(EOFError, BrokenPipeError):
        while request != ("close",):
            try:
                answer = "ok", instance.answer(*request)
            except (Fault, InputError) as error:
                answer = "failed" if isinstance(error, Fault) else "refused", str(error)
            send(answers, answer)
            request = receive(requests)
    on_closing()
    with suppress(Fault):  # its log has told of it, and the run is over
        instance.answer("close")
