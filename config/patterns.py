"""Names and patterns in project.toml: `*` stands for any text, `?` for one character."""

import re
from bisect import bisect_left
from collections.abc import Iterable
from functools import cache

from settlewatch.names import name_key


def is_pattern(text: str) -> bool:
    return "*" in text or "?" in text


def plate_matches(name: str, patterns: tuple[str, ...]) -> bool:
    return _compiled(patterns).fullmatch(name_key(name)) is not None


def matching_keys(keys: Iterable[str], groups: Iterable[tuple[str, ...]]) -> list[list[str]]:
    """For each group of patterns, the keys that it matches, in their own order.

    Only keys that begin as a pattern does are tried, or a thousand zones would be slow.
    """
    places = {key: place for place, key in enumerate(keys)}
    ordered, found = sorted(places), []
    for patterns in groups:
        likely: set[str] = set()
        for pattern in patterns:
            start = re.split(r"[*?]", name_key(pattern))[0]
            first, end = bisect_left(ordered, start), bisect_left(ordered, start + "\U0010ffff")
            likely.update(ordered[first:end])
        found.append(sorted(filter(_compiled(patterns).fullmatch, likely), key=places.__getitem__))
    return found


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
