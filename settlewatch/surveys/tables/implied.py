"""The quantity and the unit of columns whose headings give neither."""

import re

from settlewatch.errors import SurveyError
from settlewatch.language import tr
from settlewatch.surveys.advice import Advice
from settlewatch.surveys.headings import read_heading
from settlewatch.surveys.source import Derived, NotPlateData, Source
from settlewatch.surveys.tables.column import Column
from settlewatch.surveys.tables.numbers import spelled_number
from settlewatch.surveys.tables.title import Claim, Title, claim_in
from settlewatch.surveys.vocabulary import OF_PIEZOMETERS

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
KILOPASCALS |= {"psi": 6.894757, "mbar": 0.1, "mH2O": 9.81}
_LENGTHS = ("settlement", "level", "fill", "ground")
_NO_CAPTION = r"[:：]|\d ?(mm|%|°)|\(V\)"
_AXIS = r"[xyen]|east|north|este|norte|leste|oost|noord|东|北"
_COORDINATES = r"co-?ord\w*|coörd\w*|eastings?|northings?|[横纵平]?面?(?:坐标|座標)|좌표"
_LEAST_GRID_COORDINATE = 100_000  # in m; above any settlement, and nearly any level in mm


def stated_unit(title: Title, source: Source) -> str | None:
    """The one unit that the title, the sheet's name or the file's name gives."""
    for outer in title.chain():
        if outer.units:
            return next(iter(outer.units)) if len(outer.units) == 1 else None
    units = (read_heading(name).unit for name in (source.sheet, source.stem))
    # A last "M" in a name is more often "middle" than metres.
    return next((unit for unit in units if unit in ("mm", "cm", "kPa")), None)


def other_unit_in(title: Title, source: Source, captions: bool = False) -> str:
    """The text that gives a table a unit which is no length and no pressure, or "".

    Args:
        captions: Whether a caption or the sheet's name may give it, and not only "Unit:".
    """
    if any(outer.units for outer in title.chain()):
        return ""
    pairs = [pair for outer in title.chain() for pair in outer.pairs]
    texts = [f"({value})" for label, value in pairs if read_heading(label).role == "unit"]
    if captions:
        lines = [line for outer in title.chain() for line in outer.lines]
        # "Alarm rate 10 mm/d" is a note, and "Area (V)" is the fifth.
        texts += [t for t in (*lines, source.sheet) if not re.search(_NO_CAPTION, t)]
    known = (None, "d", "h", "weeks", *METRES, *KILOPASCALS)
    return next((text for text in texts if read_heading(text).unit not in known), "")


def not_a_length(text: str, source: Source) -> SurveyError:
    """The error for readings in another unit. No setting makes settlement of them."""
    cause = tr(
        'the unit of "{heading}" is not a length, so it is not settlement. If it is, correct the '
        "unit in the file.",
        heading=text,
    )
    return source.error(cause, kind=NotPlateData)


def implied_quantity(column: Column, title: Title, source: Source) -> str:
    """What a column headed only by a plate or a date holds."""
    unit = column.heading.unit or stated_unit(title, source)
    setting = source.options
    claim = _claim(title, source)
    if name := _coordinates_in(column, title, claim, source):
        cause = tr('"{title}" holds coordinates, and no settlement or level.', title=name)
        raise source.error(cause, kind=Derived)
    if not unit and (text := other_unit_in(title, source, captions=True)):
        is_rate = read_heading(text).unit == "rate"
        raise not_cumulative(text, None, source) if is_rate else not_a_length(text, source)
    if setting.quantity and (unit not in KILOPASCALS or setting.quantity == "vacuum"):
        return setting.quantity
    possible = ("vacuum",) if unit in KILOPASCALS else _LENGTHS if unit else (*_LENGTHS, "vacuum")
    if claim and unit in ("mm", "cm") and _is_of_both(claim):
        return "settlement"
    if claim and claim.role == "other" and (claim.firm or unit in KILOPASCALS or not unit):
        raise source.error(
            tr('"{title}" is not a record of settlement or load.', title=claim.text),
            Advice("quantity", *possible),
            NotPlateData,
        )
    if (unit or setting.unit) in KILOPASCALS:
        return "vacuum"
    if claim and claim.role in ("increment", "rate"):
        raise not_cumulative(claim.text, Advice("quantity", "settlement"), source)
    if claim and claim.role != "other" and _agrees(claim, unit, setting.unit):
        return claim.role
    if (unit or setting.unit) == "m" or (claim and not unit and claim.role != "other"):
        raise source.error(
            tr('nothing says what the column "{heading}" holds.', heading=column.heading.text),
            Advice("quantity", *possible),
        )
    return "settlement"


def _is_of_both(claim: Claim) -> bool:
    """Whether a title such as "Settlement and pore pressure" names plates and piezometers."""
    words = read_heading(claim.text).meanings
    return bool(words & OF_PIEZOMETERS and words & {"settlement", "plate"})


def _coordinates_in(column: Column, title: Title, claim: Claim | None, source: Source) -> str:
    """The sheet's name or the caption, if it says that the cells are eastings or northings."""
    unit = column.heading.unit or stated_unit(title, source)
    if unit not in (None, "m") or any(outer.claims for outer in title.chain()):
        return ""
    cells = [cell for cell in column.sample[:5] if "9999" not in cell]  # not a code for no data
    numbers = [typed.with_point or 0 for typed in map(spelled_number, cells) if typed]
    is_said = source.options.quantity or (claim and claim.text != source.stem)
    least = 0 if is_said else min(map(abs, numbers), default=0)
    for text in filter(None, (source.sheet, *title.lines, source.stem)):
        rest, said = re.subn(_COORDINATES, "", text.lower())
        rest = re.sub(r"\(m\)|[\s_()-]", "", rest)
        # "North" alone is as often a zone, so the numbers must be as large as a grid's.
        is_axis = re.fullmatch(_AXIS, rest) and (said or least > _LEAST_GRID_COORDINATE / 10)
        if is_axis or (said and not rest):
            return text
    return column.heading.text if least > _LEAST_GRID_COORDINATE else ""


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


def not_cumulative(text: str, advice: Advice | None, source: Source) -> SurveyError:
    """The error for a table of changes or rates."""
    return source.error(
        tr(
            '"{heading}" is a change or a rate, and the cumulative settlement or the level is '
            "needed. Add that to the file, unless this is the cumulative value after all.",
            heading=text,
        ),
        advice,
        Derived,
    )
