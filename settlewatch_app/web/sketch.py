"""A file's readings as a few facts and a small plot, to show at a glance how it was read."""

from dataclasses import dataclass

import numpy as np

from settlewatch.days import to_days
from settlewatch.language import tr
from settlewatch.surveys.survey import Survey

_MOST_LINES, _MOST_POINTS, _MOST_NAMES = 12, 120, 6


@dataclass(frozen=True)
class Sketch:
    """`lines` are SVG points in a box of 100 by 100. `top` and `bottom` label its ends."""

    facts: list[tuple[str, str]]
    title: str
    lines: list[str]
    top: str
    bottom: str
    first: str
    last: str


def sketch(survey: Survey) -> Sketch | None:
    """Of the first quantity that the file holds, as read and before any cleaning."""
    titles = {
        "settlement_mm": tr("Settlement (mm)"),
        "level_m": tr("Level (m)"),
        "fill_m": tr("Fill (m)"),
        "ground_m": tr("Ground level (m)"),
        "vacuum_kpa": tr("Vacuum (kPa)"),
    }
    rows, kind = survey.readings, tr("Gauges")
    if rows.empty:
        rows, kind = survey.piezometers.rename(columns={"piezometer": "plate"}), tr("Piezometers")
        titles = {
            "pore_pressure_kpa": tr("Pore pressure (kPa)"),
            "water_level_m": tr("Water level (m)"),
            "excess_kpa": tr("Excess pressure (kPa)"),
        }
    rows = rows[rows["date"].notna()]
    if not (held := [column for column in titles if rows[column].notna().any()]):
        return None
    column = held[0]
    rows = rows[rows[column].notna()].sort_values("date", kind="stable")
    days, values = to_days(rows["date"]), rows[column].to_numpy()
    # Settlement is drawn downward, whichever sign the file gives it.
    is_down = column == "settlement_mm" and np.median(values) >= 0
    top, bottom = (values.min(), values.max()) if is_down else (values.max(), values.min())
    x, y = (days - days[0]) / (np.ptp(days) or 1), (values - top) / (bottom - top or 1)
    names, lines = list(rows["plate"].unique()), []
    for name in names[:_MOST_LINES]:
        own = np.flatnonzero(rows["plate"] == name)
        shown = [*own[:: len(own) // _MOST_POINTS + 1], own[-1]]
        lines.append(" ".join(f"{100 * x[i]:.1f},{100 * y[i]:.1f}" for i in shown))
    listed = ", ".join(names[:_MOST_NAMES]) + (f" … ({len(names)})" if names[_MOST_NAMES:] else "")
    first, last = (f"{rows['date'].iloc[end]:%Y-%m-%d}" for end in (0, -1))
    facts = [
        (tr("Holds"), ", ".join(titles[name] for name in held)),
        (tr("Plates") if column in ("settlement_mm", "level_m") else kind, listed or "–"),
        (tr("Readings"), f"{len(rows):,}"),
        (tr("Dates"), tr("{start} to {end}", start=first, end=last)),
    ]
    return Sketch(facts, titles[column], lines, f"{top:z.5g}", f"{bottom:z.5g}", first, last)
