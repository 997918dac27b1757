"""Cells to numbers, with one decimal mark for a whole column."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from settlewatch.days import Floats
from settlewatch.language import tr
from settlewatch.surveys.advice import Advice
from settlewatch.surveys.source import Source
from settlewatch.surveys.tables.grid import Codes, Grid, Kind, Mask
from settlewatch.surveys.tables.numbers import THOUSANDS_OR_DECIMALS, spelled_number


@dataclass(frozen=True)
class Values:
    """The numbers in some cells, in the cells' shape. NaN where there is none."""

    numbers: Floats
    unreadable: Mask  # there is something, and it is neither a number nor a dash
    units: dict[str, Mask]  # cells that have a unit typed beside the number


def read_values(grid: Grid, codes: Codes, source: Source) -> Values:
    """Read cells that share a decimal mark.

    Raises:
        SurveyError: "1,234" may be one or a thousand, and nothing says which.
    """
    flat, distinct = pd.factorize(codes.ravel())
    which, kinds, plain = flat.reshape(codes.shape), grid.kinds[distinct], grid.plain[distinct]
    texts = grid.texts.take(distinct)
    # What each text is worth with a decimal point, and with a decimal comma.
    point = np.full(len(distinct), np.nan)
    point[plain] = pc.cast(pc.utf8_ltrim(texts.filter(plain), "+"), pa.float64()).to_numpy()
    dotted = pc.match_substring(texts, ".").to_numpy(zero_copy_only=False)
    comma = np.where(dotted, np.nan, point)
    either = plain & pc.match_substring_regex(texts, THOUSANDS_OR_DECIMALS).to_numpy(False)
    if grid.stored_numbers is not None:
        stored = grid.stored_numbers[distinct]
        either &= ~stored
        comma[stored] = point[stored]
    comma[either] = np.round(point[either] * 1000)
    units: dict[str, Mask] = {}
    typed = np.flatnonzero((kinds == Kind.NUMBER) & ~plain)
    for i, text in zip(typed.tolist(), grid.lookup(distinct[typed]), strict=True):
        if number := spelled_number(text):
            point[i] = np.nan if number.with_point is None else number.with_point
            comma[i] = np.nan if number.with_comma is None else number.with_comma
            if number.unit:
                if number.unit not in units:
                    units[number.unit] = np.zeros(len(distinct), bool)
                units[number.unit][i] = True
    first, second = point, comma
    if _decimal_mark(grid, distinct, point, comma, source) == ",":
        first, second = comma, point
    numbers = np.where(np.isnan(first), second, first)
    unreadable = np.isnan(numbers) & (kinds != Kind.BLANK) & (kinds != Kind.DASH)
    return Values(numbers[which], unreadable[which], {u: at[which] for u, at in units.items()})


def _decimal_mark(
    grid: Grid, codes: NDArray[np.int32], point: Floats, comma: Floats, source: Source
) -> str:
    doubtful = np.abs(point - comma) > 0
    if not doubtful.any():
        return "."
    points = int((np.isnan(comma) & ~np.isnan(point)).sum())
    commas = int((np.isnan(point) & ~np.isnan(comma)).sum())
    has_comma = doubtful & (np.abs(comma) < np.abs(point))
    # 987 and then 1,012 or 1.012: the mark may well part the thousands.
    hundreds = bool(((point == comma) & (np.abs(point) >= 100)).any())
    if has_comma.any():
        mark = _beside_commas(grid, points, commas, hundreds, source.options.decimal)
    else:
        mark = _beside_points(grid, points, commas, hundreds, doubtful, source.options.decimal)
    if mark is None:
        example = grid.lookup(codes[has_comma if has_comma.any() else doubtful][:1])[0]
        raise source.error(
            tr('in the number "{number}" the mark may part decimals or thousands.', number=example),
            Advice("decimal", ",", "."),
        )
    return mark


def _beside_commas(
    grid: Grid, points: int, commas: int, hundreds: bool, setting: str | None
) -> str | None:
    """The decimal mark of a column with numbers such as 1,234."""
    if points != commas:
        return "." if points > commas else ","
    if setting:
        return setting
    if _count(grid, r"^-?(0,\d+|[\d.]+,(\d\d?|\d{4,}))$") and not points:
        return ","
    if hundreds:
        return "." if grid.separator == "," else None
    return "," if grid.separator == ";" else None


def _beside_points(
    grid: Grid, points: int, commas: int, hundreds: bool, doubtful: Mask, setting: str | None
) -> str | None:
    """The decimal mark of a column with numbers such as 1.234, and none such as 1,234."""
    if points > commas or (grid.separator == "," and not commas):
        return "."
    if commas >= doubtful.sum() or (commas and hundreds):
        return "," if not points else setting
    if hundreds or commas:
        return setting
    if grid.separator != "," and _count(grid, r"^-?[\d.]+,\d+$"):
        return setting
    return setting or "."


def _count(grid: Grid, pattern: str) -> int:
    return int(pc.sum(pc.match_substring_regex(grid.texts, pattern)).as_py())
