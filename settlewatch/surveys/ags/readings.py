"""From the rows of MOND to the plates' readings."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

import numpy as np

from settlewatch.language import tr
from settlewatch.names import name_key
from settlewatch.surveys.advice import Advice
from settlewatch.surveys.ags.groups import Row, read_groups
from settlewatch.surveys.ags.instruments import Codes, Instrument, instruments, plate_names
from settlewatch.surveys.headings import read_heading
from settlewatch.surveys.remarks import event_in, is_no_reading
from settlewatch.surveys.source import Source
from settlewatch.surveys.survey import Listed, Reject, Survey, Unread, as_readings, never_read
from settlewatch.surveys.tables.grid import Grid
from settlewatch.surveys.tables.implied import METRES
from settlewatch.surveys.tables.keys import require_certain_names
from settlewatch.surveys.tables.numbers import spelled_number

_POSITIONS = (("LOCA_NATE", "LOCA_NATN"), ("LOCA_LOCX", "LOCA_LOCY"))
_LONGEST_QUOTE = 80


def read_ags(grid: Grid, source: Source) -> Survey:
    """The levels or vertical displacements of an AGS4 file's plates and settlement cells.

    Raises:
        SurveyError: It is AGS3, has no such instrument, or gives no unit.
    """
    groups = read_groups(grid, ("ABBR", "LOCA", "MONG", "MOND"), source)
    whole = {name: [row for row in rows if row.whole] for name, rows in groups.items()}
    reader = _Reader(source, Codes(whole.get("ABBR", []), source.options), whole.get("MOND", []))
    for row in groups["MOND"]:
        if not row.whole:
            reason = tr(
                "The row is cut off, or does not fit its HEADING row. Export the file again."
            )
            reader.rejects.append(Reject(reason, row.number, source.sheet))
    plates = reader.plates_among(instruments(whole.get("MONG", []), reader.mond))
    names = plate_names(plates)
    if grid.encoding_guessed:
        require_certain_names(names, source)
    positions = {name_key(row["LOCA_ID"]): _position_m(row) for row in whole.get("LOCA", [])}
    for name, plate in zip(names, plates, strict=True):
        reader.take(name, plate, positions.get(name_key(plate.location), {}))
    if not (reader.rows or reader.rejects or reader.listed):
        cause = tr(
            "it is AGS4, and its group MOND has no level (LEV) or vertical displacement (DSPC) of "
            "a settlement point (MSET). Export it again with these codes. It has: {codes}.",
            codes=", ".join(list(dict.fromkeys(one.heading for one in reader.unread))[:12]) or "-",
        )
        raise source.error(cause)
    readings = as_readings(reader.rows, source.sheet)
    return Survey(
        readings,
        tuple(sorted(reader.rejects, key=lambda reject: reject.row or 0)),
        listed=never_read(reader.listed, readings),
        unread=tuple(dict.fromkeys(reader.unread)),
    )


@dataclass
class _Reader:
    source: Source
    codes: Codes
    mond: list[Row]
    rows: list[dict[str, Any]] = field(default_factory=list)
    rejects: list[Reject] = field(default_factory=list)
    listed: list[Listed] = field(default_factory=list)
    unread: list[Unread] = field(default_factory=list)

    def __post_init__(self) -> None:
        cells = list(dict.fromkeys(row["MOND_DTIM"] for row in self.mond))
        pattern = self.mond[0].units.get("MOND_DTIM", "") if self.mond else ""
        dates = self.source.dates(cells, read_heading(pattern).date_order)
        self._dates = dict(zip(cells, dates, strict=True))

    def plates_among(self, found: list[Instrument]) -> list[Instrument]:
        """Those that measure settlement. The others' types are noted as unread."""
        plates = []
        for one in found:
            if self.codes.is_plate(one.type) and (one.type or self._by_role(one)):
                plates.append(one)
            elif one.rows and one.type:
                self._pass_over("MONG_TYPE", one.type, tr("It is not a settlement point."))
        for row in (row for one in found if not one.type for row in one.rows):
            self._note_other(row)
        return plates

    def take(self, name: str, plate: Instrument, position_m: dict[str, float]) -> None:
        """Read one plate's levels, or its displacements if those are newer or more."""
        for row in plate.rows:
            self._note_other(row)
        if name:
            self.listed.append(Listed(name, min(self._dated(plate.rows), default=None)))
        by_role = self._by_role(plate)
        ranked = sorted(by_role, key=lambda role: (*self._extent(by_role[role]), role == "level"))
        for role in ranked[:-1]:
            reason = tr("The plate's other readings were read instead.")
            self._pass_over("MOND_TYPE", by_role[role][0]["MOND_TYPE"], reason)
        for role in ranked[-1:]:
            for row in by_role[role]:
                if not is_no_reading(row["MOND_RDNG"]):
                    self._read(row, name, role, plate.downward, position_m)

    def _read(
        self, row: Row, name: str, role: str, downward: int | None, position_m: dict[str, float]
    ) -> None:
        cell, options = row["MOND_RDNG"], self.source.options
        number, date = _number(cell), self._dates[row["MOND_DTIM"]]
        typed = spelled_number(cell)
        stated = (typed and typed.unit) or row["MOND_UNIT"] or row.units.get("MOND_RDNG")
        if number is not None and not stated and options.unit not in METRES:
            cause = tr('the column "{heading}" has no unit.', heading="MOND_RDNG")
            raise self.source.error(cause, Advice("unit", "mm", "cm", "m"))
        scale_m = METRES.get((read_heading(f"({stated})").unit if stated else options.unit) or "")
        if number is None:
            quoted = cell[:_LONGEST_QUOTE]
            reason = tr('"{cell}" is not a number, so there is no reading.', cell=quoted)
        elif not name:
            reason = tr("The row names no plate. Add its name.")
        elif date is None:
            quoted = row["MOND_DTIM"][:_LONGEST_QUOTE]
            reason = tr('"{cell}" is not a date. Write it as 2024-03-01.', cell=quoted)
        elif scale_m is None:
            reason = tr('The unit "{unit}" is not a length. Correct it.', unit=stated)
        else:
            taken = {"plate": name, "date": date, "value_read": cell, "row": row.number}
            if role == "level":
                taken["level_m"] = round(number * scale_m, 9)
            else:
                sign = downward or {"down_positive": 1, "down_negative": -1}.get(options.sign or "")
                taken["settlement_mm"] = round(number * scale_m * 1000 * (sign or 1), 9) + 0.0
                taken["sign_known"] = bool(sign)
            self.rows.append(taken | position_m | {"event": event_in(f"{row['MOND_REM']}; {cell}")})
            return
        self.rejects.append(Reject(reason, row.number, self.source.sheet, name))

    def _by_role(self, one: Instrument) -> dict[str, list[Row]]:
        rows = defaultdict(list)
        for row in one.rows:
            if (role := self._role(row)) in ("level", "settlement"):
                rows[str(role)].append(row)
        return rows

    def _role(self, row: Row) -> str | None:
        return self.codes.role(name_key(row["MOND_TYPE"]))

    def _note_other(self, row: Row) -> None:
        if self._role(row) not in ("level", "settlement"):
            reason = tr("It is not a level or a vertical displacement.")
            self._pass_over("MOND_TYPE", row["MOND_TYPE"], reason)

    def _pass_over(self, heading: str, code: str, reason: str) -> None:
        self.unread.append(Unread(self.source.sheet, f"{heading} {code}".strip(), reason))

    def _dated(self, rows: list[Row]) -> list[datetime]:
        return [date for row in rows if (date := self._dates[row["MOND_DTIM"]])]

    def _extent(self, rows: list[Row]) -> tuple[datetime, int]:
        dates = self._dated([row for row in rows if _number(row["MOND_RDNG"]) is not None])
        return max(dates, default=datetime.min), len(dates)


def _number(cell: str) -> float | None:
    """The standard's decimal mark is a point, so "1,234" is in doubt and is no number."""
    typed = spelled_number(cell)
    if typed is None or "," not in cell:
        return typed.with_point if typed else None
    return typed.with_comma if typed.with_point is None else None


def _position_m(row: Row) -> dict[str, float]:
    for pair in _POSITIONS:
        x, y = (_number(row[heading]) for heading in pair)
        if x is not None and y is not None:
            scale_m = METRES.get(row.units.get(pair[0]) or "m", np.nan)
            return {"x_m": x * scale_m, "y_m": y * scale_m}
    return {}
