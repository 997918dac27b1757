"""Join a file's tables, leaving out those that only repeat or contradict another."""

import numpy as np
import pandas as pd

from settlewatch.errors import SurveyError
from settlewatch.language import tr
from settlewatch.names import name_key
from settlewatch.surveys.survey import COLUMNS, Reject
from settlewatch.surveys.tables.grid import Mask
from settlewatch.surveys.tables.melt import Part

_CONFLICT_MM = 10  # more than two readings on one day differ by
_FEWEST_CONFLICTS = {"key": 2, "date": 3}


def combine(parts: list[Part]) -> tuple[pd.DataFrame, list[Reject], list[tuple[str, SurveyError]]]:
    """The readings in COLUMNS, the rejects, and each doubt with its sheet."""
    rows = pd.concat(
        [part.readings.assign(part=i) for i, part in enumerate(parts)], ignore_index=True
    )
    spelling, names = pd.factorize(rows["plate"])
    rows["key"] = pd.factorize(np.array([name_key(name) for name in names], object))[0][spelling]
    rows["mm"] = rows["settlement_mm"].fillna(rows["level_m"] * 1000)
    doubted = [i for i, part in enumerate(parts) if part.doubt]
    rows["rank"] += 8 * rows["part"].isin(doubted).astype(np.int8)
    helper, rejects = _outranked(rows) if len(parts) > 1 else (np.zeros(len(rows), bool), [])
    helpers = set(rows["part"][helper]) - set(rows["part"][~helper & rows["mm"].notna()])
    rows = (
        rows[~rows["part"].isin([*helpers, *doubted]) & ~helper]
        if helper.any() or doubted
        else rows
    )
    doubts = [(p.sheet, p.doubt) for i, p in enumerate(parts) if p.doubt and i not in helpers]
    rejects += [
        r for i, p in enumerate(parts) if i not in helpers and not p.doubt for r in p.rejects
    ]
    mixed = _mixed(rows)
    for plate, sheet, row in (
        rows[mixed].drop_duplicates("key")[["plate", "sheet", "row"]].to_numpy()
    ):
        reason = tr(
            "{plate} has different readings for the same dates, as if several plates or tables "
            "were mixed, so none of those was taken. Name each plate and date each survey, or "
            "set sheet under [[sources]] in project.toml.",
            plate=plate,
        )
        rejects.append(Reject(reason, int(row), sheet, plate))
    rows = rows[~mixed] if mixed.any() else rows
    return rows[list(COLUMNS)].astype(COLUMNS).reset_index(drop=True), rejects, doubts


def _outranked(rows: pd.DataFrame) -> tuple[Mask, list[Reject]]:
    """The levels behind a sheet of settlement are its working, and no second record."""
    read = rows[rows["mm"].notna()]
    if read["rank"].nunique() < 2:
        return np.zeros(len(rows), bool), []
    beaten = read["rank"] > read.groupby(["key", "date"])["rank"].transform("min")
    working = beaten.groupby([read["key"], read["part"]]).transform("any")
    newest = read["date"].where(~working).groupby(read["key"]).transform("max")
    later = read[working & (read["date"] > newest)].drop_duplicates(["key", "part"])
    reason = tr("This reading is newer than the plate's main table. Bring that table up to date.")
    rejects = [
        Reject(reason, int(row), sheet, plate)
        for plate, sheet, row in later[["plate", "sheet", "row"]].to_numpy()
    ]
    return working.reindex(rows.index, fill_value=False).to_numpy(bool), rejects


def _mixed(rows: pd.DataFrame) -> Mask:
    """A few conflicts are slips, for cleaning to judge. Conflicts throughout are a misreading."""
    read = rows.loc[rows["mm"].notna(), ["key", "date", "mm"]]
    if not read.duplicated(["key", "date"]).any():
        return np.zeros(len(rows), bool)
    each = read.groupby(["key", "date"])["mm"]
    conflict = each.max() - each.min() > _CONFLICT_MM
    mixed = pd.Series(False, read.index)
    for level, fewest in _FEWEST_CONFLICTS.items():
        counts = conflict.groupby(level=level).agg(["sum", "mean"])
        throughout = (counts["sum"] >= fewest) & (counts["mean"] > 0.5)
        mixed |= read[level].isin(counts.index[throughout])
    return mixed.reindex(rows.index, fill_value=False).to_numpy(bool)
