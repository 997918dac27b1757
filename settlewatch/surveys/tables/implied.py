"""The quantity and the unit of columns whose headings give neither."""

from settlewatch.errors import SurveyError
from settlewatch.language import tr
from settlewatch.surveys.headings import read_heading
from settlewatch.surveys.source import NotPlateData, Source
from settlewatch.surveys.tables.column import Column
from settlewatch.surveys.tables.title import Claim, Title, claim_in

METRES = {
    "m": 1.0,
    "cm": 0.01,
    "mm": 1e-3,
    "0.1mm": 1e-4,
    "0.01mm": 1e-5,
    "ft": 0.3048,
    "in": 0.0254,
}
KILOPASCALS = {"kPa": 1.0, "MPa": 1000.0, "bar": 100.0, "mmHg": 0.133322, "t/m2": 9.80665}
_ANY_QUANTITY = 'quantity = "settlement" / "level" / "fill" / "ground" / "vacuum"'


def stated_unit(title: Title, source: Source) -> str | None:
    """The one unit that the title, the sheet's name or the file's name gives."""
    for outer in title.chain():
        if outer.units:
            return next(iter(outer.units)) if len(outer.units) == 1 else None
    units = (read_heading(name).unit for name in (source.sheet, source.stem))
    # A last "M" in a name is more often "middle" than metres.
    return next((unit for unit in units if unit in ("mm", "cm", "kPa")), None)


def implied_quantity(column: Column, title: Title, source: Source) -> str:
    """What a column headed only by a plate or a date holds."""
    unit = column.heading.unit or stated_unit(title, source)
    setting = source.options
    claim = _claim(title, source)
    if setting.quantity and column.heading.unit not in KILOPASCALS:
        return setting.quantity
    if claim and claim.role == "other" and (claim.firm or unit in KILOPASCALS or not unit):
        raise source.error(
            tr('"{title}" is not a record of settlement or load.', title=claim.text),
            _ANY_QUANTITY,
            NotPlateData,
        )
    if (unit or setting.unit) in KILOPASCALS:
        return "vacuum"
    if claim and claim.role in ("increment", "rate"):
        raise not_cumulative(claim.text, 'quantity = "settlement"', source)
    if claim and claim.role != "other" and _agrees(claim, unit, setting.unit):
        return claim.role
    if (unit or setting.unit) == "m" or (claim and not unit and claim.role != "other"):
        raise source.error(
            tr('nothing says what the column "{heading}" holds.', heading=column.heading.text),
            _ANY_QUANTITY,
        )
    return "settlement"


def _claim(title: Title, source: Source) -> Claim | None:
    in_title = [outer.claims for outer in title.chain() if outer.claims]
    in_sheet, in_name = (
        [c] if (c := claim_in(text)) else [] for text in (source.sheet, source.stem)
    )
    near = [*(in_title[0] if in_title else []), *in_sheet]
    ranked = [
        *(c for c in near if c.firm),
        *(c for c in in_name if c.role in ("increment", "rate")),
        *(c for c in near if c.role == "settlement"),
        *(c for c in in_name if c.firm or c.role == "settlement"),
        *near,
        *in_name,
    ]
    return ranked[0] if ranked else None


def _agrees(claim: Claim, unit: str | None, unit_set: str | None) -> bool:
    """Whether to believe a title: "Vacuum area 3 (mm)" is settlement."""
    if claim.role == "settlement":
        return True
    if claim.role == "vacuum":
        names_zone = "zone" in read_heading(claim.text).meanings
        return unit is None and (claim.firm or (unit_set is None and not names_zone))
    if unit in ("mm", "cm"):
        return claim.firm and read_heading(claim.text).unit == unit
    return claim.firm or (unit or unit_set) == "m"


def not_cumulative(text: str, setting: str, source: Source) -> SurveyError:
    """The error for a table of changes or rates."""
    return source.error(
        tr(
            '"{heading}" is a change or a rate, and the cumulative settlement or the level is '
            "needed. Add that to the file, unless this is the cumulative value after all.",
            heading=text,
        ),
        setting,
        NotPlateData,
    )
