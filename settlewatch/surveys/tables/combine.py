"""Join a file's tables, leaving out those that only repeat or contradict another."""

import numpy as np
import pandas as pd

from settlewatch.errors import SurveyError
from settlewatch.language import tr
from settlewatch.names import name_key
from settlewatch.surveys.advice import Advice
from settlewatch.surveys.source import Source
from settlewatch.surveys.survey import Reject
from settlewatch.surveys.tables.grid import Indices, Mask
from settlewatch.surveys.tables.melt import Part

_CONFLICT_MM = 10  # more than two readings on one day differ by
_DOUBTED = 100  # added to a rank
_FEWEST_CONFLICTS = {"key": 2, "date": 3}


def combine(
    parts: list[Part], source: Source
) -> tuple[pd.DataFrame, list[Reject], list[tuple[str, SurveyError]]]:
    """The readings in COLUMNS, the rejects, and each doubt with its sheet."""
    frames = [part.readings for part in parts]
    rows = frames[0] if len(parts) == 1 else pd.concat(frames, ignore_index=True)
    origin = np.repeat(np.arange(len(parts)), [len(frame) for frame in frames])
    doubted = np.array([part.doubt is not None for part in parts])
    spelling, names = pd.factorize(rows["plate"])
    settled_mm, level_m = rows["settlement_mm"].to_numpy(), rows["level_m"].to_numpy()
    mm = np.where(np.isnan(settled_mm), level_m * 1000, settled_mm)
    facts = {
        "key": pd.factorize(np.array([name_key(name) for name in names], object))[0][spelling],
        "date": rows["date"].to_numpy(),
        "mm": mm,
        "part": origin,
        "rank": np.concatenate([part.ranks for part in parts]) + _DOUBTED * doubted[origin],
    }
    at = np.flatnonzero(~np.isnan(mm))
    read = pd.DataFrame({name: column[at] for name, column in facts.items()}, index=at)
    working, newer = _outranked(read) if len(parts) > 1 else (np.zeros(len(at), bool), at[:0])
    helpers = np.zeros(len(parts), bool)
    helpers[origin[at[working]]] = True
    helpers[origin[at[~working]]] = False
    kept = ~(helpers | doubted)[origin]
    kept[at[working]] = False
    read = read[kept[at]] if not kept.all() else read
    mixed = _mixed(read)
    rejects = [
        r
        for part, out in zip(parts, helpers | doubted, strict=True)
        if not out
        for r in part.rejects
    ]
    for plate, sheet, row in _places(rows, newer):
        reason = tr(
            "This reading is newer than the plate's main table. Bring that table up to date."
        )
        rejects.append(Reject(reason, row, sheet, plate))
    if mixed.any():
        kept[read.index[mixed]] = False
        for plate, sheet, row in _places(rows, read[mixed].drop_duplicates("key").index.to_numpy()):
            reason = tr(
                "{plate} has different readings for the same dates, as if several plates or tables "
                "were mixed, so none of those was taken. Name each plate and date each survey.",
                plate=plate,
            )
            sheets = list(dict.fromkeys(part.sheet for part in parts))
            reason = source.advised(reason, Advice("sheet", *sheets[:3]) if sheets[1:] else None)
            rejects.append(Reject(reason, row, sheet, plate))
    doubts = [
        (p.sheet, p.doubt)
        for p, helper in zip(parts, helpers, strict=True)
        if p.doubt and not helper
    ]
    return rows if kept.all() else rows[kept].reset_index(drop=True), rejects, doubts


def _places(rows: pd.DataFrame, at: Indices) -> list[tuple[str, str, int]]:
    return [(row["plate"], row["sheet"], int(row["row"])) for row in (rows.iloc[i] for i in at)]


def _outranked(read: pd.DataFrame) -> tuple[Mask, Indices]:
    """The levels behind a sheet of settlement are its working, and no second record.

    Returns:
        Which readings are such, and the first in each table that is newer than the record.
    """
    if read["rank"].nunique() < 2:
        return np.zeros(len(read), bool), np.array([], np.intp)
    beaten = read["rank"] > read.groupby(["key", "date"])["rank"].transform("min")
    best = read["rank"] == read.groupby("key")["rank"].transform("min")
    table = beaten.groupby([read["key"], read["part"]])
    shorter = np.minimum(table.transform("size"), best.groupby(read["key"]).transform("sum"))
    # This year's table may start with last year's final survey, and yet not replace it.
    working = beaten | (2 * table.transform("sum") >= shorter)
    newest = read["date"].where(~working).groupby(read["key"]).transform("max")
    newer = read[working & (read["date"] > newest)].drop_duplicates(["key", "part"])
    return working.to_numpy(bool), newer.index.to_numpy()


def _mixed(read: pd.DataFrame) -> Mask:
    """A few conflicts are slips, for cleaning to judge. Conflicts throughout are a misreading."""
    mixed = np.zeros(len(read), bool)
    if read.duplicated(["key", "date"]).any():
        each = read.groupby(["key", "date"])["mm"]
        conflict = each.max() - each.min() > _CONFLICT_MM
        for level, fewest in _FEWEST_CONFLICTS.items():
            counts = conflict.groupby(level=level).agg(["sum", "mean"])
            throughout = (counts["sum"] >= fewest) & (counts["mean"] > 0.5)
            mixed |= read[level].isin(counts.index[throughout]).to_numpy()
    return mixed
