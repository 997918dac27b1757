"""Sound zones, and habits of a site that should cost no wait."""

import numpy as np
import pandas as pd

from benchmarks.troubles.site import LIMIT_PCT, as_levels


def sound(site):
    """Half give levels, and a third give a date in place of the fill."""
    if site.rng.random() < 0.5:
        site.edits.append(as_levels)
    if site.rng.random() < 1 / 3:
        site.keys = [f"full_load_date = {site.date(site.ramps[-1][1])}"]
        site.edits.append(lambda table: table.drop(columns="fill_m"))


def seasonal_swing(site):
    angles = 2 * np.pi * (site.days / 365 + site.rng.random())
    sizes_mm = site.rng.uniform(3, 10) * site.rng.uniform(0.7, 1.3, (len(site.plates), 1))
    site.error_mm += sizes_mm * (np.sin(angles) - np.sin(angles[0]))


def coarser_survey_method(site):
    at, step_mm = site.between(site.full, site.reaching(LIMIT_PCT) + 5), site.rng.choice([5, 10])
    read_mm = (site.true_mm + site.error_mm)[:, at:]
    site.error_mm[:, at:] = np.round(read_mm / step_mm) * step_mm - site.true_mm[:, at:]


def repeated_shots(site):
    def repeated(table):
        table = pd.concat([table] * site.between(2, 3))
        shots_mm = table["settlement_mm"] + site.rng.normal(0, 0.7, len(table))
        return table.assign(settlement_mm=shots_mm.round(1))

    site.edits.append(repeated)


def rods_extended(site):
    for error_mm in site.error_mm:
        error_mm[site.between(2, site.full + 5) :] -= site.rng.choice([500, 1000, 1500, 2000])
    site.edits.append(as_levels)


def plate_renamed(site):
    since, name = pd.Timestamp(site.date(site.days[site.between(2, site.last)])), site.plates[0]
    other = str(site.rng.choice([f"{site.name}-01", f"{site.name}_1", f"{site.name} 1"]))
    site.edits.append(
        lambda t: t.assign(
            plate=t["plate"].mask((t["plate"] == name) & (t["date"] >= since), other)
        )
    )


KINDS = [seasonal_swing, coarser_survey_method, repeated_shots, rods_extended, plate_renamed]
