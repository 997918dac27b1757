"""The settings that a message suggests, written so that each can be pasted as it stands."""

import json
import os
import re
import shlex
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import date

from settlewatch.language import tr

Value = str | date | list[str] | dict[str, str]
ANY_DATE = date(2024, 3, 1)
_EXAMPLES = ("date", "start_date", "columns")  # keys whose value only the user can know
_as_flags = ContextVar("as_flags", default=False)
_recorded = ContextVar[dict[str, "Advice"] | None]("recorded", default=None)


class Advice:
    """A key of [[sources]], and the values of which one would settle a doubt. May have none."""

    def __init__(self, key: str, *values: Value) -> None:
        self.key, self.values = key, values

    def sentence(self, files: str, headers: dict[str, str]) -> str:
        """What to tell the user. `headers` are those already set, which a new line must keep."""
        if not self.values:
            return ""
        if on_command_line():
            text = tr("Give {flag}.", flag=_either([_flag(self.key, v) for v in self.values]))
        else:
            values = [headers | v if isinstance(v, dict) else v for v in self.values]
            text = tr(
                "Add {setting} under [[sources]] in project.toml, with {files}.",
                setting=_either([f"{self.key} = {_toml(value)}" for value in values]),
                files=f"files = {_toml(files)}",
            )
        if self.key in _EXAMPLES:
            text = f"{text} {tr('Change it to suit the file.')}"
        if (recorded := _recorded.get()) is not None:
            recorded[text] = self
        return text


@contextmanager
def recording_advice() -> Iterator[dict[str, Advice]]:
    """Gather the advice that messages give in this thread, each under its sentence."""
    recorded: dict[str, Advice] = {}
    token = _recorded.set(recorded)
    try:
        yield recorded
    finally:
        _recorded.reset(token)


@contextmanager
def suggesting_flags() -> Iterator[None]:
    """Make messages suggest flags, and not keys of project.toml, in this thread."""
    token = _as_flags.set(True)
    try:
        yield
    finally:
        _as_flags.reset(token)


def on_command_line() -> bool:
    """Whether the file is being read with no project, so that only flags can help."""
    return _as_flags.get()


def _either(choices: list[str]) -> str:
    *others, last = choices
    return tr("{first} or {last}", first=", ".join(others), last=last) if others else last


def _toml(value: Value) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{_toml(k)} = {_toml(v)}" for k, v in value.items()) + " }"
    return str(value) if isinstance(value, date) else json.dumps(value, ensure_ascii=False)


def _flag(key: str, value: Value) -> str:
    if isinstance(value, dict):
        words = [f"{heading}={word}" for heading, word in value.items()]
    else:
        words = [",".join(value) if isinstance(value, list) else str(value)]
    return " ".join(f"--{key.replace('_', '-')} {_quoted(word)}" for word in words)


def _quoted(word: str) -> str:
    """Double quotes where they will do, since cmd, PowerShell and sh all take those."""
    if re.fullmatch(r"\w[\w-]*", word):
        return word
    if not re.search(r'["$`!\\]', word):
        return f'"{word}"'
    return subprocess.list2cmdline([word]) if os.name == "nt" else shlex.quote(word)
