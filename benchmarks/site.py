"""A large simulated site, for the speed and crash benchmarks."""

from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pandas as pd

FIRST_DAY = date(2024, 1, 1)
LAST_DAY = FIRST_DAY + timedelta(364)
_ZONE_PLATES = 20
_CRITERIA = """
[criteria]
min_preload_days = 120
min_consolidation_pct = 90
max_rate_mm_per_day = 1.5
max_residual_mm = 250
residual_years = 50
max_fill_rate_mm_per_day = 20
"""


def write_site(folder: Path, plates: int, readings: int = 200) -> Path:
    """Zones of 20 plates over a year: two lifts, 2 mm of noise, a slip in every 500 readings."""
    (folder / "surveys").mkdir(parents=True)
    random, project = np.random.default_rng(1), [_CRITERIA]
    for number in range(plates // _ZONE_PLATES):
        zone = f"Z{number + 1}"
        project.append(f'[[zones]]\nname = "{zone}"\nplates = ["{zone}-*"]\n')
        _zone(zone, readings, random).to_csv(folder / f"surveys/{zone}.csv", index=False)
    (folder / "project.toml").write_text("\n".join(project), encoding="utf-8")
    return folder


def _zone(zone: str, readings: int, random: np.random.Generator) -> pd.DataFrame:
    days = np.sort([0, 364, *random.choice(np.arange(1, 364), readings - 2, replace=False)])
    placed = np.concatenate([np.linspace(2, 20, 10), np.linspace(45, 60, 10)])
    ages = days[:, None] - placed
    beta = random.uniform(0.005, 0.02) * random.uniform(0.85, 1.15, (_ZONE_PLATES, 1, 1))
    degree = np.where(ages > 0, 1 - 0.9 * np.exp(-beta * np.abs(ages)), 0).mean(axis=2)
    settled_mm = degree * random.uniform(500, 1800, (_ZONE_PLATES, 1))
    settled_mm += random.normal(0, 2, degree.shape) + 90 * (random.random(degree.shape) < 0.002)
    columns = {
        "plate": np.repeat([f"{zone}-{n + 1}" for n in range(_ZONE_PLATES)], readings),
        "date": np.tile(np.datetime64(FIRST_DAY) + days, _ZONE_PLATES),
        "settlement_mm": settled_mm.ravel().round(1),
        "fill_m": np.tile(
            np.interp(days, [2, 20, 45, 60], [0, 2.5, 2.5, 5]).round(2), _ZONE_PLATES
        ),
    }
    return pd.DataFrame(columns)
