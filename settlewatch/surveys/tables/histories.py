"""What only a plate's run of readings shows about a table. Arrays are rows by series."""

from contextlib import suppress

import numpy as np
import pandas as pd

from settlewatch.days import Floats
from settlewatch.errors import SurveyError
from settlewatch.language import tr
from settlewatch.surveys.advice import Advice
from settlewatch.surveys.tables.grid import Indices, Kind, Mask
from settlewatch.surveys.tables.keys import Times
from settlewatch.surveys.tables.measures import Measurer
from settlewatch.surveys.tables.quantities import Series

_ROUNDING_MM = 1.1
_CLEAR_OF_NOISE_MM = 10
_FEWEST_READINGS = 6
_SAMPLE_CELLS = 20_000


def unsurveyed(
    measurer: Measurer, series: list[Series], settled_mm: Floats, plates: Indices, times: Times
) -> Mask:
    """Where a formula was copied beside a blank level.

    It then repeats the last settlement, like a plate that has stopped; or gives nought; or takes
    the level for nought.
    """
    grid, found = measurer.grid, np.zeros(settled_mm.shape, bool)
    levelled, level_mm = found.copy(), np.full(found.shape, np.nan)
    levels = {
        i: column
        for i, one in enumerate(series)
        if (column := one.columns.get("level") or one.columns.get("rod_top"))
    }
    for i, column in levels.items():
        levelled[:, i] = grid.kinds[grid.codes[measurer.rows, column.index]] == Kind.NUMBER
    if not levels or (levelled | np.isnan(settled_mm)).all():
        return found
    for i, column in levels.items():
        with suppress(SurveyError):
            level_mm[:, i] = measurer.metres(column) * 1000
    cells = _in_order(plates, times, mm=settled_mm, level_mm=level_mm, levelled=levelled)
    each = cells.groupby("plate")
    step_mm = (cells["mm"] - each["mm"].shift()).abs()
    as_nought = (step_mm - each["level_mm"].ffill().abs()).abs() < _ROUNDING_MM
    by_formula = (step_mm == 0) | ((cells["mm"] == 0) & (step_mm > 0)) | as_nought
    blank = ~cells["levelled"] & (each["levelled"].transform("sum") > 1)
    found.flat[cells.index[blank & by_formula]] = True
    return found


def doubt_changes(
    measurer: Measurer, series: list[Series], settled_mm: Floats, plates: Indices, times: Times
) -> None:
    """Changes between surveys die away, and would pass for plates that have stopped."""
    one = next((one for one in series if one.reading == "settlement"), None)
    if one is None or (one.assumed and measurer.source.options.quantity):
        return
    heading = one.columns["settlement"].heading
    stated = one.assumed and any(claim.firm for claim in measurer.title.claims)
    is_ours = heading.text.startswith("settlement_")
    if stated or is_ours or heading.chosen or "cumulative" in heading.meanings:
        return
    rows = slice(max(_SAMPLE_CELLS // len(series), _FEWEST_READINGS))
    cells = _in_order(plates[rows], times[rows], mm=settled_mm[rows])
    histories = (mm.to_numpy() for _, mm in cells.groupby("plate")["mm"])
    dying = [_dies_away(mm) for mm in histories if len(mm) >= _FEWEST_READINGS]
    if 2 * sum(dying) > len(dying):
        measurer.distrust(
            tr(
                'the numbers under "{heading}" may not be cumulative settlement.',
                heading=heading.text,
            ),
            Advice("quantity", "settlement", "level")
            if one.assumed
            else Advice("headers", {heading.text: "settlement"}, {heading.text: "level"}),
        )


def _dies_away(mm: Floats) -> bool:
    """By many steps, unlike a re-zeroed plate, and in one sign, unlike an extended rod."""
    mm = mm * np.sign(np.median(mm))
    peak_mm, steps_mm = np.quantile(mm, 0.9), np.diff(mm)
    return bool(
        peak_mm > _CLEAR_OF_NOISE_MM
        and mm.min() > -_CLEAR_OF_NOISE_MM
        and np.median(mm[-3:]) < peak_mm / 2
        and (steps_mm < 0).sum() >= max(0.8 * (steps_mm > 0).sum(), 3)
    )


def _in_order(plates: Indices, times: Times, **values: Floats | Mask) -> pd.DataFrame:
    """The dated cells that have `mm`, oldest first, indexed by their flat position."""
    columns = {"plate": plates, "time": times, **values}
    cells = pd.DataFrame({name: column.ravel() for name, column in columns.items()})
    return cells.dropna(subset=["mm", "time"]).sort_values("time", kind="stable")
