"""The errors that users meet. Each message names the cause and the fix."""

import errno
import re


class SettlewatchError(Exception):
    """A problem that is shown as a message, never as a traceback."""


class InputError(SettlewatchError, ValueError):
    """A project file, design file or argument is wrong (exit status 2)."""


class SurveyError(SettlewatchError, ValueError):
    """A survey file cannot be read without guessing."""


class NoFit(SettlewatchError):
    """A method cannot give a number for this record.

    Attributes:
        status: A short code for the `status` column, such as `too_few_readings`.
    """

    def __init__(self, status: str, reason: str) -> None:
        super().__init__(status, reason)
        self.status = status
        self.reason = reason

    def __str__(self) -> str:
        return self.reason


def describe(error: BaseException) -> str:
    """The cause of a failure, without the passwords that addresses in it may hold."""
    if isinstance(error, SettlewatchError):
        text = str(error)
    elif isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EFBIG):
        text = "The disk is full. Free some space and run again; earlier results are intact."
    elif isinstance(error, OSError) and error.filename:
        text = f"{error.filename}: {error.strerror}. Check that it is not open or read-only."
    else:
        text = f"{type(error).__name__}: {error}"
    return re.sub(r"(?<=://)[^/\s]*@", "", text)
