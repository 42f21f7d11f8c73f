"""Where the PLC's server is, and how to log in there."""

import getpass
import os
import sys
from dataclasses import dataclass, field
from enum import StrEnum
from pathlib import Path
from urllib.parse import urlsplit

from airlift_engine.errors import InputError

PASSWORD_VARIABLE = "AIRLIFT_PLC_PASSWORD"
DEFAULT_PORT = 4840


class Security(StrEnum):
    """How messages are protected."""

    NONE = "none"
    SIGN = "sign"
    ENCRYPT = "encrypt"


@dataclass(frozen=True)
class Access:
    """With no `security`, a login takes the best that the server offers, and an anonymous client the least."""

    url: str
    data_dir: Path
    security: Security | None = None
    user: str | None = None
    password: str = field(default="", repr=False)


def checked_url(text: str) -> str:
    """Return the address with its port. One that holds a login is refused, and is not repeated."""
    if "@" in text:
        raise InputError(
            f"the PLC's address must hold no login, as others can read a command line; give --plc-user NAME, and the "
            f"password when asked or in the variable {PASSWORD_VARIABLE}"
        )
    try:
        parts = urlsplit(text)
        if parts.hostname and parts.port != 0 and text.isprintable() and " " not in parts.netloc:
            parts.hostname.encode("idna")
            return parts._replace(netloc=parts.netloc.rstrip(":") + ("" if parts.port else f":{DEFAULT_PORT}")).geturl()
    except ValueError:
        pass
    raise InputError(f"a PLC's address is opc.tcp://HOST:PORT, not {text!r:.200}")


def access_to(url: str, data_dir: Path, security: Security | None, user: str | None) -> Access:
    """Take the user's password from the environment, or else ask for it."""
    url, password = checked_url(url), os.environ.get(PASSWORD_VARIABLE)
    if user and password is None:
        if not sys.stdin or not sys.stdin.isatty():
            raise InputError(f"--plc-user needs a password: put it in the variable {PASSWORD_VARIABLE}")
        password = getpass.getpass(f"Password of {user} at {url}: ")
    return Access(url, data_dir, security, user, password or "")
