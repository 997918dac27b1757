"""The grids of the staged-loading, design, creep and riprap calculations."""

from collections.abc import Sequence

from settlewatch.language import tr
from tasks.report.grid import Column, Grid, Row, capital
from tasks.report.verdict_grids import degree_pct, names, residual_mm


def staged_grid(rows: Sequence[Row]) -> Grid:
    whole = tr("With the missed settlement")
    columns = [
        *names(),
        Column("beta_per_day", "β (/d)", 5),
        Column("time_origin_days", tr("Time origin (days)"), 1),
        Column("immediate_mm", tr("Immediate (mm)"), 0),
        Column("final_mm", tr("Final (mm)"), 0),
        Column("consolidation_pct", "U (%)", 1, degree_pct),
        Column("missed_mm", tr("Missed (mm)"), 0, group=whole),
        Column("total_final_mm", tr("Final (mm)"), 0, group=whole),
        Column("total_consolidation_pct", "U (%)", 1, degree_pct, whole),
        Column("reason", tr("Why there is no fit"), convert=capital, prose=True),
    ]
    note = tr(
        "By Liu (2012). The missed settlement took place before the plate was zeroed; "
        "the verdict does not count it."
    )
    if not any(row["missed_mm"] for row in rows):
        columns, note = [c for c in columns if c.group != whole], tr("By Liu (2012).")
    return Grid(tr("Staged loading"), columns, rows, note)


def design_grid(rows: Sequence[Row]) -> Grid:
    now, final, ch = tr("Settlement now (mm)"), tr("Final (mm)"), "ch (10⁻³ cm²/s)"
    site, design = tr("On site"), tr("Design")
    columns = [
        *names(),
        Column("measured_mm", site, 0, group=now),
        Column("design_mm", design, 0, group=now),
        Column("consolidation_pct", site, 1, degree_pct, "U (%)"),
        Column("design_consolidation_pct", design, 1, degree_pct, "U (%)"),
        Column("final_mm", site, 0, group=final),
        Column("design_final_mm", design, 0, group=final),
        Column("final_ratio", tr("Ratio"), 2, group=final),
        Column("ch_cm2_s", site, 2, lambda value: 1000 * value, ch),
        Column("design_ch_cm2_s", design, 2, lambda value: 1000 * value, ch),
        Column("service_residual_mm", tr("Residual in service (mm)"), 1, residual_mm),
    ]
    note = tr("The design's residual is primary consolidation only, and leaves out creep.")
    return Grid(tr("Against the design"), columns, rows, note)


def service_grid(rows: Sequence[Row]) -> Grid:
    rebound, residual = tr("Rebound (mm)"), tr("Residual in service (mm)")
    load, moved = tr("Load (kPa)"), tr("Settlement since unloading (mm)")
    median, low, high = tr("Median"), tr("Low"), tr("High")
    columns = [
        *names(),
        Column("preload_kpa", tr("Preload"), 0, group=load),
        Column("service_load_kpa", tr("In service"), 0, group=load),
        Column("rebound_mm", median, 0, group=rebound),
        Column("rebound_low_mm", low, 0, group=rebound),
        Column("rebound_high_mm", high, 0, group=rebound),
        Column("years", tr("Years"), 0, group=residual),
        Column("residual_mm", median, 1, residual_mm, residual),
        Column("residual_low_mm", low, 1, residual_mm, residual),
        Column("residual_high_mm", high, 1, residual_mm, residual),
        Column("movement_mm", tr("On site"), 0, group=moved),
        Column("movement_low_mm", low, 0, group=moved),
        Column("movement_high_mm", high, 0, group=moved),
        Column("reason", tr("Why there is no fit"), convert=capital, prose=True),
    ]
    note = tr(
        "For unloading at the last reading under the preload. The residual includes creep, and "
        "counts from the top of the rebound. Low and high bound the predicted range."
    )
    return Grid(tr("After unloading"), columns, rows, note)


def riprap_grid(rows: Sequence[Row]) -> Grid:
    bases = {"given": tr("Given"), "calibrated": tr("Calibrated")}
    columns = [
        Column("zone", tr("Zone")),
        Column("stage", tr("Stage")),
        Column("finished", tr("Finished")),
        Column("settlement_mm", tr("Predicted (mm)"), 1),
        Column("observed_mm", tr("Observed (mm)"), 1),
        Column("cumulative_mm", tr("Cumulative (mm)"), 1),
        Column("to_come_mm", tr("Still to come (mm)"), 1),
        Column("allowance_mm", tr("Allowance (mm)"), 1),
        Column("compaction_kpa", "σe (kPa)", 1),
        Column("e1_mpa", "E1 (MPa)", 2),
        Column("basis", tr("Basis"), convert=lambda basis: bases.get(basis, basis)),
    ]
    return Grid(tr("Riprap bed"), columns, rows, tr("By Zhang (2022), stage by stage."))
