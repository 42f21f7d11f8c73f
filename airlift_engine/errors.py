"""The errors that a command turns into one plain message and an exit status."""


class InputError(ValueError):
    """Something that the user gave cannot be used: exit status 2. The message names the cause, file and line."""


class StorageError(InputError):
    """A file could not be written."""


class ControllerFailure(RuntimeError):
    """A user's control logic broke down at the simulated time `time_s`: exit status 1."""

    def __init__(self, message: str, time_s: float = 0.0) -> None:
        super().__init__(message)
        self.time_s = time_s


class ControllerSilent(ControllerFailure):
    """The controller hangs or has gone. Another run with it would only wait as long again."""


class Interrupted(ControllerFailure):
    """Ctrl-C came while the controller would not answer: exit status 130."""
