"""The records of a Trimble or Zeiss DiNi, which M5 and REC 500 lay out differently."""

import re
from dataclasses import dataclass

from settlewatch.names import tidy_name
from settlewatch.surveys.levels.lines import METRES_PER, Book, Line, Role, Sight, Unreadable

_GERMAN = {"Lr": "Rb", "Lv": "Rf", "Lz": "Rz", "L": "R", "E": "HD"}
_ROLES: dict[str, Role] = {"Rb": "back", "Rf": "fore", "Rz": "side"}
_LENGTHS = (*_ROLES, "R", "HD", "Z", "Sh", "dz", "Db", "Df")
# The method's letters mark a line's start in any language: BF, aBFFB, RVVR.
_METHOD = re.compile(r"\sa?([BF]{2}|[BF]{4}|[RV]{2}|[RV]{4})\s*$")
_CANCELLED = "#####"


@dataclass(frozen=True, slots=True)
class Value:
    """One of a record's three numbers."""

    label: str
    number: str
    unit: str

    @property
    def metres(self) -> float:
        """The number as a length."""
        if self.unit not in METRES_PER or not re.fullmatch(r"[+-]?\d{1,7}[.,]\d{1,8}", self.number):
            raise Unreadable
        return float(self.number.replace(",", ".")) * METRES_PER[self.unit]

    @property
    def last_digit_m(self) -> float:
        """What its last digit is worth."""
        return METRES_PER[self.unit] * 0.1 ** len(re.split("[.,]", self.number)[1])


class DiniParser:
    """Builds a book from records. A line may be resumed after others, so each keeps its state."""

    def __init__(self) -> None:
        self.book = Book()
        self._lines: dict[str, Line] = {}
        self._closed: set[str] = set()

    def take_record(self, information: str, values: list[Value], row: int) -> None:
        """Read a record: its 27-character information field, and its numbers."""
        # Cut from the right: a Chinese name is fewer characters than it is bytes.
        point, run = tidy_name(information[:-19]), information[-4:].strip()
        if _CANCELLED in information:
            return
        if not values:
            if method := _METHOD.search(information[:-4]):
                self._begin(run, row, len(method[1]) // 2)
            return
        labelled = {_GERMAN.get(value.label, value.label): value for value in values}
        metres = {label: value.metres for label, value in labelled.items() if label in _LENGTHS}
        if label := next((label for label in (*_ROLES, "R") if label in metres), None):
            value = labelled[label]
            sight = Sight(point, metres[label], row, value.number, metres.get("HD"))
            self._take_reading(run, label, sight, metres.get("Z"), value.last_digit_m)
        elif "Sh" in metres and run in self._lines:
            line = self._lines[run]
            line.stored_rise_m, line.closing_m = metres["Sh"], metres.get("Z")
            self._closed.add(run)
        elif list(labelled) == ["Z"]:
            self._take_height(run, point, metres["Z"], row)

    def _begin(self, run: str, row: int, repeats: int = 1) -> Line:
        self._closed.discard(run)
        self._lines[run] = self.book.begin(run, row, repeats)
        return self._lines[run]

    def _take_reading(
        self, run: str, label: str, sight: Sight, height_m: float | None, last_digit_m: float
    ) -> None:
        if label == "R" or (label == "Rz" and not run and run not in self._lines):
            self.book.lone.append(sight)
            return
        line = self._lines.get(run) or self._begin(run, sight.row)
        line.last_digit_m = max(line.last_digit_m, last_digit_m)
        line.add(_ROLES[label], sight)
        if label == "Rz":
            sight.stored_m = height_m
            return
        self._closed.discard(run)
        if height_m is not None and line.is_whole(line.setups[-1]):
            line.store_height("", height_m, sight.row)

    def _take_height(self, run: str, point: str, height_m: float, row: int) -> None:
        line = self._lines.get(run)
        if line is None or run in self._closed:
            line = self._begin(run, row, line.repeats if line else 1)
        if line.setups:
            line.store_height(point, height_m, row)
        else:
            line.start, line.start_m = point, height_m
