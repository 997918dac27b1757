"""Which of an AGS4 file's instruments are plates, their names, and what the codes mean."""

import re
from collections import defaultdict
from dataclasses import dataclass, field

from settlewatch.names import name_key, tidy_name
from settlewatch.surveys.ags.groups import Row
from settlewatch.surveys.headings import Heading, column_word, read_heading
from settlewatch.surveys.options import SourceOptions
from settlewatch.surveys.tables.numbers import spelled_number

# The standard's codes: a levelled point or plate, and three kinds of settlement cell.
_PLATE_TYPES = ("MSET", "ESET", "HSET", "PSET")
_READING_TYPES = {"LEV": "level", "DSPC": "settlement"}


@dataclass
class Instrument:
    """A row of MONG, or one that MOND implies, with its rows of MOND."""

    location: str
    label: str
    depth: str
    type: str = ""
    sign_convention: str = ""
    rows: list[Row] = field(default_factory=list)

    @property
    def downward(self) -> int | None:
        """1 if axis C is said to be positive downward, -1 if upward, None if that is not clear."""
        text = self.sign_convention.lower()
        down, up = re.search(r"down|settle", text), re.search(r"\bup|heave", text)
        plus, minus = re.search(r"pos|\+", text), re.search(r"neg|-ve|minus|-(?!\w)", text)
        if bool(down) == bool(up) or (plus and minus) or re.search(r"\bno[nt]?\b", text):
            return None
        return 1 if bool(down) != bool(minus) else -1


class Codes:
    """What the codes of MONG_TYPE and MOND_TYPE mean: by the standard, ABBR or `headers`."""

    def __init__(self, abbreviations: list[Row], options: SourceOptions) -> None:
        self._words = {name_key(code): word for code, word in (options.headers or {}).items()}
        self._described = {
            (row["ABBR_HDNG"].upper(), name_key(row["ABBR_CODE"])): row["ABBR_DESC"]
            for row in abbreviations
        }

    def is_plate(self, code: str) -> bool:
        """Whether an instrument of this type measures settlement. One of no type may."""
        if chosen := self._chosen(code):
            return chosen.role != "other"
        described = self._described_as("MONG_TYPE", code)
        settles = "settlement" in described.meanings or re.search("(?i)settle|沉降", described.text)
        return code in ("", *_PLATE_TYPES) or bool(settles)

    def role(self, code: str) -> str | None:
        """What a reading of this type holds: "level", "settlement" or something else."""
        if chosen := self._chosen(code):
            return chosen.role
        return _READING_TYPES.get(code) or self._described_as("MOND_TYPE", code).role

    def _chosen(self, code: str) -> Heading | None:
        return column_word(self._words[code]) if code in self._words else None

    def _described_as(self, heading: str, code: str) -> Heading:
        return read_heading(self._described.get((heading, code), code))


def instruments(declared: list[Row], readings: list[Row]) -> list[Instrument]:
    """Every instrument, with its readings. A blank key fits where only one instrument could."""
    by_location: dict[str, list[Instrument]] = defaultdict(list)
    for row in declared:
        one = Instrument(*_keys(row), name_key(row["MONG_TYPE"]), row["MONG_RSCC"])
        by_location[name_key(one.location)].append(one)
    by_keys: dict[tuple[str, str, str], list[Row]] = defaultdict(list)
    for row in readings:
        by_keys[_keys(row)].append(row)
    for keys in sorted(by_keys, key=lambda keys: keys.count("")):
        location, label, depth = keys
        there = by_location[name_key(location)]
        exact = [one for one in there if (one.label, one.depth) == (label, depth)]
        fits = exact[:1] or [o for o in there if _agree(o.label, label) and _agree(o.depth, depth)]
        if len(fits) != 1:
            # Beside a standpipe and nothing else, a stray key is that standpipe's.
            types = {one.type for one in there}
            there += (fits := [Instrument(*keys, types.pop() if len(types) == 1 else "")])
        fits[0].rows += by_keys[keys]
    return [one for there in by_location.values() for one in there]


def plate_names(plates: list[Instrument]) -> list[str]:
    """LOCA_ID. Where plates share one, MONG_ID is joined to it, and then MONG_DIS."""
    names = [one.location for one in plates]
    for part in ("label", "depth"):
        values: dict[str, set[str]] = defaultdict(set)
        for name, one in zip(names, plates, strict=True):
            values[name_key(name)].add(getattr(one, part))
        names = [
            "-".join(filter(None, (name, getattr(one, part))))
            if len(values[name_key(name)]) > 1 and name
            else name
            for name, one in zip(names, plates, strict=True)
        ]
    return names


def _keys(row: Row) -> tuple[str, str, str]:
    depth = spelled_number(row["MONG_DIS"])
    as_number = depth and depth.with_point is not None and f"{depth.with_point:g}"
    return tidy_name(row["LOCA_ID"]), name_key(row["MONG_ID"]), as_number or row["MONG_DIS"]


def _agree(key: str, other: str) -> bool:
    return not key or not other or key == other
