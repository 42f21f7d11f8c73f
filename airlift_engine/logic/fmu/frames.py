"""Messages over a pipe. Nothing is read ahead, so several processes can take turns at one end."""

import os
import pickle
from typing import Any

_LENGTH_BYTES = 4


def send(descriptor: int, message: object) -> None:
    """Write one message."""
    packed = pickle.dumps(message)
    rest = len(packed).to_bytes(_LENGTH_BYTES) + packed
    while rest:
        rest = rest[os.write(descriptor, rest) :]


def receive(descriptor: int) -> Any:
    """Wait for one message. Raises EOFError if the other end has gone."""
    return pickle.loads(_read(descriptor, int.from_bytes(_read(descriptor, _LENGTH_BYTES))))


def _read(descriptor: int, size: int) -> bytes:
    data = b""
    while len(data) < size:
        if not (more := os.read(descriptor, size - len(data))):
            raise EOFError
        data += more
    return data
