"""A field book's decimal mark and unit. The length of a staff settles most doubts."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median

from settlewatch.language import tr
from settlewatch.surveys.advice import Advice
from settlewatch.surveys.levels.lines import LONGEST_STAFF_M, METRES_PER
from settlewatch.surveys.source import Source
from settlewatch.surveys.tables.numbers import spelled_number

UNITS_M = METRES_PER | {"0.1mm": 1e-4, "0.01mm": 1e-5}
_USUAL_READING_M = (0.1, 5.0)


@dataclass(frozen=True)
class Notation:
    """How a book writes lengths."""

    decimal: str
    unit: str

    def metres(self, cell: str) -> float | None:
        """The length in a cell, or None."""
        number = spelled_number(cell)
        if number is None or (number.unit or self.unit) not in UNITS_M:
            return None
        value = number.with_point if self.decimal == "." else number.with_comma
        if value is None:
            return None
        return value * UNITS_M[number.unit or self.unit]

    def reading_m(self, cell: str) -> float | None:
        """The staff reading in a cell, or None if no staff could show it."""
        value_m = self.metres(cell)
        return value_m if value_m is not None and abs(value_m) <= LONGEST_STAFF_M else None


def notation_of(cells: Sequence[str], units: set[str], source: Source) -> Notation:
    """The one notation in which these cells are staff readings. `units` are the headings' own."""
    if len(units) > 1:
        raise source.error(tr("its sights are in different units. Give them all in one."))
    stated = next(iter(units), None) or source.options.unit
    marks = [source.options.decimal] if source.options.decimal else [".", ","]
    read = {}
    for unit in [stated] if stated else ["m", "mm", "cm"]:
        for mark in marks:
            values_m = [Notation(mark, unit).metres(cell) for cell in cells]
            sizes_m = [abs(value_m) for value_m in values_m if value_m is not None]
            if sizes_m and _USUAL_READING_M[0] <= median(sizes_m) <= _USUAL_READING_M[1]:
                read[Notation(mark, unit)] = [
                    round(v, 7) for v in values_m if v is not None and abs(v) <= LONGEST_STAFF_M
                ]
    if stated and not read:
        raise source.error(
            tr(
                "its sights are not staff readings in {unit}. Put the right unit in the headings, "
                'as in "Backsight (mm)".',
                unit=stated,
            )
        )
    most = max(map(len, read.values()), default=0)
    best = [notation for notation, values_m in read.items() if len(values_m) == most]
    # 1,234 is one length whether in metres or in millimetres, so that doubt is harmless.
    if not best or any(read[notation] != read[best[0]] for notation in best):
        likely = list(dict.fromkeys(str(notation.unit) for notation in best))
        advice = Advice("decimal", *marks) if len(likely) == 1 else Advice("unit", *likely)
        raise source.error(tr("the unit of its staff readings is not certain."), advice)
    return best[0]
