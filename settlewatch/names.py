"""Plate names as surveyors type them."""

import re
import unicodedata
from functools import lru_cache

_DASHES = dict.fromkeys(map(ord, "‐‑‒–—―−"), "-")


def tidy_name(name: str) -> str:
    """A name without stray blanks, invisible characters, full-width letters or odd dashes."""
    plain = " ".join(unicodedata.normalize("NFKC", name).translate(_DASHES).split())
    return "".join(c for c in plain if not unicodedata.category(c).startswith("C")).strip()


@lru_cache(maxsize=1 << 16)
def name_key(name: str) -> str:
    """What two spellings of one name share: "sp-1 " and "SP-1", but not "5.1" and "5.10"."""
    return tidy_name(name).upper()


def natural_order(name: str) -> list[tuple[int, str]]:
    """A sort key that puts SP-2 before SP-10."""
    parts = re.split(r"([0-9]+)", name_key(name))
    return [(len(part) if i % 2 else 0, part) for i, part in enumerate(parts)]
