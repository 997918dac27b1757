"""Kill a process that is publishing, and check what it leaves. The benchmark uses this too."""

import pandas as pd

from schemas.tables import TABLES


def published_nights(folder):
    """The nights in the results. Every table must open, and all must tell the same story."""
    tables = {name: pd.read_parquet(folder / "results" / name) for name in TABLES}
    nights = set(tables["zones"]["as_of"])
    assert set(tables["predictions"]["as_of"]) == set(tables["checks"]["as_of"]) == nights
    assert set(tables["alerts"]["as_of"]) <= nights
    assert tables["runs"]["as_of"].max() == max(nights)
    assert tables["readings"]["date"].max().date() == tables["zones"]["data_date"].max()
    return nights


def assert_same_results(folder, reference):
    for name in set(TABLES) - {"runs"}:
        ours, theirs = (pd.read_parquet(f / "results" / name) for f in (folder, reference))
        pd.testing.assert_frame_equal(ours, theirs, check_exact=True, obj=name)
