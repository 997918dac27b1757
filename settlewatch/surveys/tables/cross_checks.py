"""Check by a table's own numbers that its columns hold what they seem to."""

from dataclasses import replace

import numpy as np

from settlewatch.language import tr
from settlewatch.surveys.advice import Advice
from settlewatch.surveys.tables.column import Column
from settlewatch.surveys.tables.grid import Indices
from settlewatch.surveys.tables.implied import stated_unit
from settlewatch.surveys.tables.measures import Measurer
from settlewatch.surveys.tables.quantities import Series

_ROUNDING_MM = 1.1
_FULL_VACUUM_KPA = 110


def checked(measurer: Measurer, series: list[Series], plates: Indices) -> list[Series]:
    """The same series, less any "settlement" that is a change. Other doubts go to `measurer`."""
    assumed = [one for one in series if one.assumed and not measurer.source.options.quantity]
    settled = [one.columns["settlement"] for one in assumed if one.reading == "settlement"]
    if settled and not (_agrees_with_total(measurer, settled) and _is_no_level(measurer, settled)):
        text = settled[0].heading.text
        cause = tr('the numbers under "{heading}" may not be cumulative settlement.', heading=text)
        measurer.distrust(cause, Advice("quantity", "settlement", "level"))
    gauges = [
        one.columns["vacuum"] for one in assumed if not one.reading and "vacuum" in one.columns
    ]
    if gauges and (np.abs(measurer.read("vacuum", gauges)[0]) > _FULL_VACUUM_KPA).mean() > 0.1:
        text = gauges[0].heading.text
        cause = tr('the numbers under "{heading}" are too large for a vacuum.', heading=text)
        stated = gauges[0].heading.unit or stated_unit(measurer.title, measurer.source)
        quantities = ["vacuum"] if stated else ["settlement", "vacuum"]
        measurer.distrust(cause, Advice("quantity", *quantities))
    kept = [_without_changes(measurer, one, plates) for one in series]
    if (
        measurer.layout.transposed
        and sum(a != b for a, b in zip(kept, series, strict=True)) <= 1 < len(series) - 1
    ):
        return series  # the second survey's change is also its total
    if measurer.layout.transposed and kept != series:
        return [_levels_only(one) for one in series]
    return kept


def _agrees_with_total(measurer: Measurer, columns: list[Column]) -> bool:
    """A weekly report may give each day's change, and then the total."""
    layout = measurer.layout
    totals = [c for c in layout.values if not c.date and c.role == "settlement"]
    totals = [c for c in totals if "cumulative" in c.heading.meanings]
    if not totals or not layout.transposed:
        return True
    settled_mm, total_mm = (
        np.abs(measurer.read("settlement", c)[0]) for c in (columns, totals[:1])
    )
    known = ~np.isnan(total_mm[:, 0]) & ~np.isnan(settled_mm).all(axis=1)
    agrees = (np.abs(settled_mm - total_mm) < _ROUNDING_MM).any(axis=1)[known]
    return bool(2 * agrees.sum() >= len(agrees))


def _is_no_level(measurer: Measurer, columns: list[Column]) -> bool:
    """Under "Settlement survey", metres may be levels. Those do not start from nought."""
    firm = any(claim.firm for title in measurer.title.chain() for claim in title.claims)
    if firm or (columns[0].heading.unit or measurer.usual_unit("settlement")) != "m":
        return True
    settled_mm = measurer.read("settlement", columns)[0]
    along = int(measurer.layout.transposed)
    started = (np.abs(settled_mm) < _ROUNDING_MM).any(axis=along)
    return bool(2 * started.sum() >= (~np.isnan(settled_mm)).any(axis=along).sum())


def _without_changes(measurer: Measurer, series: Series, plates: Indices) -> Series:
    """A plain "Settlement" beside the levels is at times the change since the last survey."""
    column = series.columns.get("settlement")
    level = series.columns.get("level") or series.columns.get("rod_top")
    if not (column and level) or column.heading.chosen or "cumulative" in column.heading.meanings:
        return series
    # On a copy, since a missing unit is no fault in a column that may not be read.
    settled_mm = np.abs(replace(measurer).read("settlement", [column])[0][:, 0])
    level_m, before_m = measurer.metres(level), np.full(len(plates), np.nan)
    order = np.argsort(plates, kind="stable")
    same = plates[order][1:] == plates[order][:-1]
    before_m[order[1:][same]] = level_m[order[:-1][same]]
    for other in measurer.layout.values:
        words = other.heading.meanings
        earlier = other.date and other.date != series.date and other.index < level.index
        if words & {"level", "top"} and (
            "previous" in words or (earlier and other.role == level.role)
        ):
            before_m = measurer.metres(other)
    change_mm = np.abs(level_m - before_m) * 1000
    telling = (change_mm > 0) & ~np.isnan(settled_mm)
    matches = np.abs(change_mm - settled_mm)[telling] < _ROUNDING_MM
    if len(matches) < 2 or matches.mean() <= 0.6:
        return series
    return _levels_only(series)


def _levels_only(series: Series) -> Series:
    return replace(series, columns={r: c for r, c in series.columns.items() if r != "settlement"})
