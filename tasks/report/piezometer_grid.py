"""The piezometers, as the page and the workbook list them."""

from collections.abc import Sequence

from settlewatch.language import tr
from tasks.report.grid import Column, Grid, Row, capital


def piezometers_grid(rows: Sequence[Row]) -> Grid:
    """A row for each piezometer."""
    statuses = {
        "ok": tr("Working"),
        "dead": tr("Dead"),
        "stuck": tr("Stuck"),
        "drifting": tr("Drifting"),
        "no_baseline": tr("No baseline"),
        "no_load": tr("No load known"),
    }
    columns = [
        Column("zone", tr("Zone")),
        Column("piezometer", tr("Piezometer")),
        Column("status", tr("Status"), convert=statuses.get, verdict="works"),
        Column("depth_m", tr("Depth (m)"), 1),
        Column("plate", tr("Plate")),
        Column("data_date", tr("Newest reading")),
        Column("load_kpa", tr("Load (kPa)"), 1),
        Column("excess_kpa", tr("Excess pressure (kPa)"), 1),
        Column("consolidation_pct", "U (%)", 1),
        Column("reason", tr("Reason"), convert=capital, prose=True),
    ]
    return Grid(tr("Piezometers"), columns, [r | {"works": r["status"] == "ok"} for r in rows])
