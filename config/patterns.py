"""Names and patterns in project.toml: `*` stands for any text, `?` for one character."""

import re
from collections.abc import Iterable
from functools import cache

from settlewatch.names import name_key


def is_pattern(text: str) -> bool:
    return "*" in text or "?" in text


def plate_matches(name: str, patterns: tuple[str, ...]) -> bool:
    return _compiled(patterns).fullmatch(name_key(name)) is not None


def matching_keys(keys: Iterable[str], patterns: tuple[str, ...]) -> list[str]:
    """Many times quicker than `plate_matches` on each, for names that are keys already."""
    return list(filter(_compiled(patterns).fullmatch, keys))


def file_matches(file: str, patterns: tuple[str, ...]) -> bool:
    """Whether a pattern fits the path within surveys/, a folder above it or the bare name."""
    parts = file.split("/")
    candidates = [parts[-1], *("/".join(parts[: n + 1]) for n in range(len(parts)))]
    tidy = tuple(
        re.sub(r"^(\./)?(surveys/)?|/$", "", pattern.replace("\\", "/")).replace("**/", "*")
        for pattern in patterns
    )
    return any(plate_matches(candidate, tidy) for candidate in candidates)


@cache
def _compiled(patterns: tuple[str, ...]) -> re.Pattern[str]:
    # Not fnmatch: square brackets are ordinary in the names of plates and files.
    escaped = (re.escape(name_key(pattern)) for pattern in patterns)
    choices = "|".join(escaped).replace(r"\*", ".*").replace(r"\?", ".")
    return re.compile(choices or "(?!)")
