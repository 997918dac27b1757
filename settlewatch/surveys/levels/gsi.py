"""Leica GSI-8 and GSI-16: a record a row, made of words such as `331.08+00126139`."""

import re

from settlewatch.names import tidy_name
from settlewatch.surveys.levels.lines import Book, Line, NotALevel, Role, Sight, Unreadable

_HEAD = r"\d\d[\d.]{4}[+-]"
_LATER_HEAD = r"\d\d(?:\.[\d.]|\d\.)[\d.]{2}[+-]"
SIGNATURE = rf"^\s*\*?(?:41[\d.]{{4}}\+0*\?\.|{_HEAD}(?:.{{8}}|.{{16}})\s+{_LATER_HEAD})"
# Not at every blank: names and remarks may hold blanks.
_BETWEEN_WORDS = re.compile(rf"\s+(?={_HEAD})", re.ASCII)
_WORD = re.compile(rf"{_HEAD}.+", re.ASCII)
_STEP_M = {"0": 1e-3, "1": 0.3048e-3, "6": 1e-4, "7": 0.3048e-4, "8": 1e-5}
_ROLES: dict[str, Role] = {"331": "back", "335": "back", "332": "fore", "336": "fore"}
_ROLES |= {"333": "side", "334": "side"}
_SECOND_READINGS = ("335", "336")
_LONE_READING = "330"
_ANGLES = ("21", "22")
_COORDINATES = ("81", "82")
_FOUR_READING_METHODS = ("2", "4")
_COLLIMATION_CHECK = "10"
Words = dict[str, str]


class GsiParser:
    """Builds a book from a file's rows."""

    def __init__(self) -> None:
        self.book = Book()
        self._line: Line | None = None
        self._checking_collimation = False
        self._last_side: Sight | None = None

    def take(self, text: str, row: int) -> None:
        """Read one row."""
        if re.match(r"\s*\*?5[01]\d\.", text):
            return  # a closing summary, whose label may be in any code page
        words = _words(text)
        index = next((i for i in words if i in _ROLES or i == _LONE_READING), None)
        if index is None and any(i in words for i in _ANGLES + _COORDINATES):
            raise NotALevel
        if "?" in words.get("41", ""):
            method = words["41"].rpartition(".")[2]
            self._checking_collimation = method == _COLLIMATION_CHECK
            self._line = self.book.begin("", row, 2 if method in _FOUR_READING_METHODS else 1)
        elif "11" in words and not self._checking_collimation:
            point = tidy_name(words["11"][7:]).lstrip("0").strip() or "0"
            height_m = _metres(words["83"]) if "83" in words else None
            if index:
                self._take_reading(index, point, words, row)
            if height_m is not None and index != _LONE_READING:
                self._take_height(point, height_m, "574" in words, row)

    def _take_reading(self, index: str, point: str, words: Words, row: int) -> None:
        distance_m = _metres(words["32"]) if "32" in words else None
        sight = Sight(point, _metres(words[index]), row, words[index], distance_m)
        if index == _LONE_READING:
            self.book.lone.append(sight)
            return
        line, role = self._current(row), _ROLES[index]
        line.last_digit_m = max(line.last_digit_m, _STEP_M[words[index][5]])
        if index in _SECOND_READINGS and len(line.setups) == 1:
            line.repeats = 2
        line.add(role, sight)
        self._last_side = sight if role == "side" else None

    def _take_height(self, point: str, height_m: float, is_result: bool, row: int) -> None:
        line, side, self._last_side = self._current(row), self._last_side, None
        if side and side.point == point and not is_result:
            side.stored_m = height_m
        elif not line.setups and not is_result:
            line.start, line.start_m = point, height_m
        elif is_result or (line.awaits_height() and _ends_on(line, point)):
            line.store_height(point, height_m, row)

    def _current(self, row: int) -> Line:
        self._line = self._line or self.book.begin("", row)
        return self._line


def _ends_on(line: Line, point: str) -> bool:
    return any(sight.point == point for sight in line.setups[-1].fores)


def _words(text: str) -> Words:
    """Each word by its index."""
    text = text.strip()
    words = _BETWEEN_WORDS.split(text.removeprefix("*"))
    width = 23 if text.startswith("*") or len(words[0]) > 15 else 15
    for word in words:
        # The instrument counts bytes, so a word with Chinese in it is shorter.
        if not _WORD.fullmatch(word) or (len(word) != width and word.isascii()):
            raise Unreadable
    # The first word carries the record's number where the others have a third digit.
    first = words[0][:2] if words[0][:2] in ("11", "41") else words[0][:3].rstrip(".")
    found = {first: words[0]} | {word[:3].rstrip("."): word for word in words[1:]}
    if len(found) < len(words) or any(word[:2] in ("11", "41") for word in words[1:]):
        raise Unreadable  # two records run together
    return found


def _metres(word: str) -> float:
    if word[5] not in _STEP_M or not re.fullmatch(r"[0-9]{8}|[0-9]{16}", word[7:]):
        raise Unreadable
    return int(word[6:]) * _STEP_M[word[5]]
