"""The grids of the papers' side tables: the residual over time, and trial fits."""

from collections.abc import Sequence
from functools import cache

from settlewatch.days import DAYS_PER_YEAR
from settlewatch.language import tr
from tasks.report.grid import Column, Grid, Row, capital, grouped
from tasks.report.verdict_grids import degree_pct, method_title, names, residual_mm


def horizons_grid(horizons: Sequence[Row]) -> Grid:
    """A row for each plate and method, as in the Veracruz paper."""
    rows = [
        own[0]
        | {f"after {row['horizon_days']}": row["residual_mm"] for row in own}
        | {f"within {own[-1]['horizon_days']}": own[-1]["within_mm"]}
        for own in grouped(horizons, "zone", "plate", "method").values()
    ]
    columns = [*names(), Column("method", tr("Method"), convert=cache(method_title))]
    for word, group in (
        ("after", tr("Residual after (mm)")),
        ("within", tr("Settles within (mm)")),
    ):
        for days in sorted(grouped(horizons, "horizon_days")):
            columns.append(Column(f"{word} {days}", _span(days), 1, residual_mm, group))
    note = tr("Counted from the last reading, on each method's own curve under the present load.")
    return Grid(tr("The residual over time"), columns, rows, note).filled()


def trials_grid(trials: Sequence[Row]) -> Grid:
    columns = [
        *names(),
        Column("method", tr("Method"), convert=cache(method_title)),
        Column("start", tr("Start")),
        Column("spacing_days", "Δt (d)", 1),
        Column("final_mm", tr("Final (mm)"), 1),
        Column("consolidation_pct", "U (%)", 1, degree_pct),
        Column("r_squared", "R²", 4),
        Column("deviation_mm", tr("Residual deviation (mm)"), 2),
        Column("reason", tr("Why there is no fit"), convert=capital, prose=True),
    ]
    note = tr(
        "How each result moves with its start or its spacing. The verdict does not use these."
    )
    return Grid(tr("Trial fits"), columns, trials, note).filled()


def _span(days: float) -> str:
    years = round(days / DAYS_PER_YEAR)
    if years and abs(days - years * DAYS_PER_YEAR) < 1:
        return tr("{number} y", number=years)
    return tr("{number} days", number=f"{days:g}")
