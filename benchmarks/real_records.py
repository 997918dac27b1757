"""Each method's error on real plates: fit 40, 60 and 80% of the last constant-load period, and
predict its last reading. The records are read, cleaned and fitted as a project's would be.

The forecast is scored twice: as it is shipped, and with each site left out in turn while the
constants that real records decide are chosen on the other sites. The pauses between earlier
lifts are then scored in the same way.

Run: SETTLEWATCH_FIELD_DATA=<the folder that holds field-data/> python -m benchmarks.real_records
"""

import math
import os
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager
from datetime import date
from itertools import product
from pathlib import Path
from unittest.mock import patch

import pandas as pd

from settlewatch.assemble import is_reading, surveyed_plates, with_keys, without_repeats, zone_load
from settlewatch.backtest import backtest_zone
from settlewatch.criteria import Criteria
from settlewatch.days import to_date
from settlewatch.forecast import constants
from settlewatch.loading import LoadPlan
from settlewatch.surveys import SourceOptions, read_survey
from settlewatch.zone import Zone, clean

KOREAN = SourceOptions(unit="cm", start_date=date(2020, 1, 1))
IN_DAYS = SourceOptions(start_date=date(2020, 1, 1))
# Only what the files cannot say for themselves. The load history is found from the readings.
RECORDS = {
    **{name: {f"korea/{name}.csv": KOREAN} for name in ("1_S-12", "1_SP-17", "3_SP3-65", "4_S-11")},
    "E990M": {"netherlands/E990M.csv": SourceOptions()},
    "vacuum": {
        "vacuum/settlement.xlsx": SourceOptions(unit="mm"),
        "vacuum/vacuum.xlsx": SourceOptions(unit="kPa"),
    },
    "RB-170": {"hong-kong/RB-170-SM1-1A.xlsx": SourceOptions()},
    "RB-105": {"hong-kong/Settlement Plot for RB-105-SM1-1R.csv": SourceOptions(unit="m")},
    **{n: {f"long-holds/{n}.csv": IN_DAYS} for n in ("DS11-SM1-2R", "DS12-SM1-2", "Tutorial-3")},
}
# The ground there was kept level as it sank, so the fill creeps up by 0.6 m.
PLANS = {"DS11-SM1-2R": LoadPlan(fill_tolerance_m=0.7)}
SITES = {
    "Korea": ("1_S-12", "1_SP-17", "3_SP3-65", "4_S-11"),
    "Netherlands": ("E990M", "Tutorial-3"),
    "Hong Kong": ("RB-170", "RB-105", "DS11-SM1-2R", "DS12-SM1-2"),
    "Vacuum": ("vacuum",),
}
SITE_OF = {name: site for site, names in SITES.items() for name in names}
CASE = ["site", "zone", "share_pct"]
# Pauses of over 45 days between earlier lifts, by their last day from the record's first. Three
# more are left out, since the plate speeds up in them under a load that the record lacks.
PAUSES = [
    ("1_S-12", 159),
    ("1_SP-17", 603),
    ("3_SP3-65", 486),
    ("4_S-11", 440),
    ("E990M", 194),
    ("DS12-SM1-2", 403),
    ("DS12-SM1-2", 537),
]
# Tried in leaving a site out: the chance of creep, the power law's weight and its power, and a
# multiple of the model error.
CHOICES = list(product((0.1, 0.45), (0, 0.3, 0.6, 0.9), (0.2, 1 / 3, 0.5), (0.5, 1)))


def read_zone(name: str, folder: Path) -> Zone:
    rows = pd.concat(
        read_survey(folder / file, options).readings.assign(file=file)
        for file, options in RECORDS[name].items()
    )
    rows = without_repeats(with_keys(rows.reset_index(drop=True))).reset_index(drop=True)
    plates = surveyed_plates(rows)
    gauges = rows[~is_reading(rows) & ~rows["key"].isin(plates)]
    members = tuple(plates.values())
    return Zone(name, members, Criteria(), PLANS.get(name, LoadPlan()), zone_load(gauges))


def trials(zones: list[Zone], last_day: float) -> Iterator[dict[str, object]]:
    for zone in zones:
        latest_mm, days = {}, zone.survey_days
        for trial in backtest_zone(zone, to_date(min(days[-1], days[0] + last_day))):
            if (key := (trial.fitted_to, trial.plate)) not in latest_mm:
                for plate in clean(zone, trial.fitted_to).plates:
                    latest_mm[trial.fitted_to, plate.name] = plate.clean.record.settlement_mm[-1]
            yield trial.row() | {"site": SITE_OF[zone.name], "latest_mm": latest_mm[key]}


def scores(zones: list[Zone], last_day: float = math.inf) -> pd.DataFrame:
    """A row for each method and case, in %. A record's plates count as one case."""
    rows = pd.DataFrame(trials(zones, last_day))
    measured_mm = rows["measured_mm"]
    # A method that gives no number leaves the engineer with the latest reading.
    predicted_mm = rows["predicted_mm"].fillna(rows["latest_mm"])
    low_mm, high_mm = (rows[edge].fillna(predicted_mm) for edge in ("low_mm", "high_mm"))
    outside_mm = (measured_mm - measured_mm.clip(low_mm, high_mm)).abs()
    shares = {
        "fitted": rows["status"] == "ok",
        "error": (predicted_mm - measured_mm).abs() / measured_mm,
        "bias": (predicted_mm - measured_mm) / measured_mm,
        "held": outside_mm == 0,
        "unsafe": measured_mm > high_mm,
        "width": (high_mm - low_mm) / measured_mm,
        # The proper score of a 90% interval: its width, and 20 times any miss.
        "interval_score": (high_mm - low_mm + 20 * outside_mm) / measured_mm,
    }
    return 100 * pd.DataFrame(shares).groupby([rows[key] for key in ("method", *CASE)]).mean()


def chosen(
    creep_chance: float, weight: float, power: float, model_error: float
) -> AbstractContextManager[object]:
    """Run the forecast with one of CHOICES."""
    scaled = "MODEL_SD_PER_RATE_ERROR", "MODEL_SD_PER_NOISE_MM", "MOST_MODEL_SD"
    values = {name: model_error * getattr(constants, name) for name in scaled}
    return patch.multiple(
        constants, CREEP_CHANCE=creep_chance, POWER_LAW_WEIGHT=weight, POWER=power, **values
    )


def site_left_out(zones: list[Zone]) -> pd.DataFrame:
    """Each site's scores under the choice with the best weighted interval score on the others.

    That proper score is half the error, and a twentieth of the 90% interval's score.
    """
    by_choice = {}
    for choice in CHOICES:
        with chosen(*choice):
            by_choice[choice] = scores(zones).loc["forecast"]
    weighted = {c: s["error"] / 2 + s["interval_score"] / 20 for c, s in by_choice.items()}
    left_out = []
    for site in SITES:
        best = min(CHOICES, key=lambda c: weighted[c].drop(site).mean())
        print(f"Without {site}, the choice is {best}.")
        left_out.append(by_choice[best].loc[[site]])
    return pd.concat(left_out)


def show(title: str, cases: pd.DataFrame) -> None:
    print(f"\n{title}, %. Only the forecast has a band.")
    table = cases.groupby("method").mean()
    table.loc[~table.index.str.startswith("forecast"), "held":] = None
    print(table.round(2).to_string(na_rep=""))


def main() -> None:
    if not (folder := os.environ.get("SETTLEWATCH_FIELD_DATA")):
        sys.exit("Set SETTLEWATCH_FIELD_DATA to the folder that holds field-data/.")
    zones = [read_zone(name, Path(folder) / "field-data") for name in RECORDS]
    left_out = pd.concat({"forecast, site left out": site_left_out(zones)}, names=["method"])
    cases = pd.concat([scores(zones), left_out])
    for by in ("zone", "site"):
        print(f"\nMean error by {by}, %")
        print(cases.pivot_table("error", by, "method").round(2).to_string())
    show("All cases", cases)
    by_name = {zone.name: zone for zone in zones}
    show("Earlier pauses", pd.concat(scores([by_name[name]], day) for name, day in PAUSES))


if __name__ == "__main__":
    main()
