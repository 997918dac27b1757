"""A simulated site with a zone of every kind, and names that would be code if they could."""

import numpy as np
import pandas as pd
import pytest

from tasks.report.results import stored_results
from tests.sites import day, plate_rows, publish_night, write_project, zone_rows

PROJECT = """
name = "Simulated yard </title> & 堆场"
timezone = "UTC"
plates = [
    { name = "A-1", x_m = 0, y_m = 0 },
    { name = "A-2", x_m = 60, y_m = 10 },
    { name = "A-3", x_m = 30, y_m = 40 },
]

[criteria]
min_consolidation_pct = 90
max_rate_mm_per_day = 1.0

[[zones]]
name = "Slow"
plates = ["S-*"]
stages = [
    { start = 2024-01-01, end = 2024-01-01, load_kpa = 47.5 },
    { start = 2024-03-01, end = 2024-03-01, load_kpa = 38 },
]
[zones.design]
construction_load_kpa = 85.5
service_load_kpa = 60
drains = { spacing_m = 1.5, pattern = "square" }
[[zones.design.layers]]
thickness_m = 8.0
effective_unit_weight_kn_m3 = 5.5
e0 = 2.3
cc = 0.6
cv_cm2_s = 0.4e-3
ch_cm2_s = 0.6e-3

[[zones]]
name = "A"
plates = ["A-*", "=1+1", "</script>", "<r>x</r>", "北1"]
full_load_date = 2024-01-01

[[zones]]
name = "Stale"
plates = ["T-*"]
methods.hyperbolic.form = "reciprocal"
full_load_date = 2024-01-01

[[zones]]
name = "Wharf"
plates = ["W-*"]
[zones.riprap]
thickness_m = [7.5, 8.0]
compaction_kpa = 225
e1_mpa = 7.55
stages = [
    { name = "backfilled", stress_kpa = [292.7, 148.0], start = 2024-01-01, finished = 2024-06-01 },
    { name = "deck built", stress_kpa = [452.5, 228.8] },
]
"""


def staged_rows(name, mm_per_kpa):
    days = np.arange(0, 241, 4)
    settled = sum(
        mm_per_kpa * kpa * np.where(days > start, 1 - 0.9 * np.exp(-0.009 * (days - start)), 0)
        for start, kpa in ((0, 47.5), (60, 38))
    )
    noise = np.random.default_rng(mm_per_kpa).normal(0, 0.5, len(days))
    return pd.DataFrame(
        {"plate": name, "date": map(day, days), "settlement_mm": (settled + noise).round(1)}
    )


def surveys():
    ready = zone_rows("A")
    ready.loc[30, "settlement_mm"] += 90  # a spike: A-1 on day 120, in row 32 of the file
    names = ["=1+1", "</script>", "<r>x</r>", "北1"]
    odd = [plate_rows(name, final_mm=600 + 50 * i) for i, name in enumerate(names)]
    return {
        "a.csv": pd.concat([ready, *odd, plate_rows("@nowhere", 0)]),
        "slow.csv": pd.concat([staged_rows("S-2", 14), staged_rows("S-10", 16)]),
        "stale.csv": zone_rows("T", 2, 220),
        "wharf.csv": zone_rows("W", 2, final_mm=110),
        "broken.csv": "no,survey\nhere,at all\n",
    }


@pytest.fixture(scope="session")
def project(tmp_path_factory):
    """Three nights. Zone Stale was ready on the second, and is blocked on the last."""
    folder = write_project(tmp_path_factory.mktemp("report"), surveys(), PROJECT)
    return [publish_night(folder, day(number)) for number in (160, 224, 240)][-1]


@pytest.fixture(scope="session")
def results(project):
    return stored_results(project)
