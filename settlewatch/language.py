"""Words for users, in the project's language.

English stands in the code. The TOML files in `locales/<language>/`, one for each topic, map each
English text to its translation, which keeps the text's {placeholders}.
"""

import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from pathlib import Path

LOCALES = Path(__file__).with_name("locales")
_current = ContextVar("language", default="en")


def languages() -> list[str]:
    """The languages that a project can ask for."""
    return ["en", *sorted(path.name for path in LOCALES.iterdir() if path.is_dir())]


@cache
def catalogue(language: str) -> dict[str, str]:
    """English text to translated text."""
    texts: dict[str, str] = {}
    for file in sorted((LOCALES / language).glob("*.toml")):
        texts |= tomllib.loads(file.read_text(encoding="utf-8"))
    return texts


@contextmanager
def speaking(language: str) -> Iterator[None]:
    """Make `tr` answer in this language, in this thread."""
    token = _current.set(language)
    try:
        yield
    finally:
        _current.reset(token)


def tr(text: str, /, **values: object) -> str:
    """Translate `text`, then fill in its `{placeholders}`.

    Pass a literal: a test collects these calls and checks every catalogue against them.
    """
    return catalogue(_current.get()).get(text, text).format(**values)
