"""Names that differ from a plate's only as people mistype them."""

import re
from collections import defaultdict
from collections.abc import Iterable
from difflib import SequenceMatcher
from functools import lru_cache

from settlewatch.names import name_key

_SEPARATORS = r"[\s\-_./#·]"
_LOOKALIKES = str.maketrans("OIL", "011")
# One wrong letter in five.
_LEAST_LIKENESS = 0.8


@lru_cache(maxsize=1 << 16)
def loose_key(name: str) -> str:
    """A name without separators and leading zeros: "SP-01" and "sp1", but not "5.1" and "5.10".

    A separator between two numbers stays, since "A1-1" and "A11" may be different plates.
    """
    parts = re.findall(r"[0-9]+|[^0-9]+", name_key(name))
    last = len(parts) - 1
    return "".join(
        part.lstrip("0") or "0"
        if part[0] in "0123456789"
        else re.sub(_SEPARATORS, "", part) or "-" * (0 < i < last)
        for i, part in enumerate(parts)
    )


class Series:
    """A site's plate names, as series that differ only in their last number, such as "A5-"."""

    def __init__(self, names: Iterable[str]) -> None:
        self._names: dict[str, list[str]] = defaultdict(list)
        self._stems: dict[str, set[str]] = defaultdict(set)
        for name in names:
            self._names[loose_key(name)].append(name)
            if (numbered := _numbered(name)) and _bare(numbered[0]):
                self._stems[_bare(numbered[0])].add(numbered[0])

    def respelt(self, name: str) -> list[str]:
        """The name as the site would spell it, were only its separators or zeros wrong."""
        if known := self._names.get(loose_key(name)):
            return known
        if not (numbered := _numbered(name)):
            return []
        stem, number, suffix = numbered
        # Where a separator was left out, some of the number's digits belong to the stem.
        return [
            spelling + (number[cut:].lstrip("0") or "0") + suffix
            for cut in range(len(number))
            for spelling in sorted(self._stems.get(_bare(stem + number[:cut]), ()))
        ]

    def mistyped(self, name: str) -> list[str]:
        """The names that it may be a slip for: a letter wrong, or O for 0. Never a wrong digit."""
        if not (numbered := _numbered(name)):
            return []
        stem, number, suffix = numbered
        return [
            spelling + number + suffix.translate(_LOOKALIKES)
            for spellings in self._stems.values()
            for spelling in sorted(spellings)
            if _is_slip(stem, spelling)
        ]


def _is_slip(typed: str, meant: str) -> bool:
    if _bare(typed.translate(_LOOKALIKES)) == _bare(meant.translate(_LOOKALIKES)):
        return True
    typed, meant = _bare(typed), _bare(meant)
    return (
        len(meant) > 3
        and re.findall("[0-9]+", typed) == re.findall("[0-9]+", meant)
        and SequenceMatcher(None, typed, meant).ratio() >= _LEAST_LIKENESS
    )


def _numbered(name: str) -> tuple[str, str, str] | None:
    """What stands before a name's last number, that number, and what follows it."""
    match = re.fullmatch(r"(.*[^0-9]|)([0-9]+)([^0-9]*)", name_key(name), re.S)
    return (match[1], match[2], match[3]) if match else None


def _bare(stem: str) -> str:
    return loose_key(stem).replace("-", "")
