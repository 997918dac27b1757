"""What each night depends on, so that a backfill redoes only the nights that are out of date."""

import hashlib
from collections.abc import Sequence
from datetime import date
from importlib.metadata import version

import numpy as np
import pandas as pd

from settlewatch.days import to_day, to_days
from tasks.site import Site


def fingerprints(site: Site, nights: Sequence[date]) -> dict[date, str]:
    """A hash of the release, the settings, and the rows and rejects that each night can see."""
    plates = _sums_seen(site.surveys.rows, nights)
    piezometers = _sums_seen(site.surveys.piezometers.rows, nights)
    base = version("settlewatch"), site.project.settings_hash
    result = {}
    for night, *sums in zip(nights, plates, piezometers, strict=True):
        rejects = site.surveys.rejects_on(night, site.today)
        parts = *base, *sums, int(_row_hashes(rejects).sum()) if len(rejects) else 0
        result[night] = hashlib.sha256(repr(parts).encode()).hexdigest()[:16]
    return result


def _sums_seen(rows: pd.DataFrame, nights: Sequence[date]) -> list[int]:
    """At each night, a running sum of row hashes, which later readings leave unchanged."""
    days = to_days(rows["date"])
    order = np.argsort(days, kind="stable")
    hashes = _row_hashes(rows.drop(columns="key", errors="ignore"))[order]
    sums = np.concatenate([np.zeros(1, "uint64"), np.cumsum(hashes)])
    return [int(sums[n]) for n in days[order].searchsorted([to_day(d) + 1 for d in nights])]


def _row_hashes(rows: pd.DataFrame) -> np.ndarray:
    return pd.util.hash_pandas_object(rows, index=False).to_numpy()
