"""Each method's error on real plates: fit 40, 60 and 80% of the last constant-load period, and
predict its last reading. The records are read, cleaned and fitted as a project's would be.

Run: SETTLEWATCH_FIELD_DATA=<the folder that holds field-data/> python -m benchmarks.real_records
"""

import os
import sys
from collections.abc import Iterator
from datetime import date
from pathlib import Path

import pandas as pd

from settlewatch.assemble import is_reading, surveyed_plates, with_keys, without_repeats, zone_load
from settlewatch.backtest import backtest_zone
from settlewatch.criteria import Criteria
from settlewatch.days import to_date
from settlewatch.loading import LoadPlan
from settlewatch.methods import TEXTBOOK
from settlewatch.surveys import SourceOptions, read_survey
from settlewatch.zone import Zone, clean

KOREAN = SourceOptions(unit="cm", start_date=date(2020, 1, 1))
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
}
CASE = ["zone", "share_pct"]


def read_zone(name: str, folder: Path) -> Zone:
    rows = pd.concat(
        read_survey(folder / file, options).readings.assign(file=file)
        for file, options in RECORDS[name].items()
    )
    rows = without_repeats(with_keys(rows.reset_index(drop=True))).reset_index(drop=True)
    plates = surveyed_plates(rows)
    gauges = rows[~is_reading(rows) & ~rows["key"].isin(plates)]
    members = tuple(plate for plate, _ in plates.values())
    return Zone(name, members, Criteria(), LoadPlan(), zone_load(gauges))


def trials(folder: Path) -> Iterator[dict[str, object]]:
    for name in RECORDS:
        zone = read_zone(name, folder)
        night = to_date(zone.survey_days[-1])
        for trial in backtest_zone(zone, night):
            plates = {plate.name: plate for plate in clean(zone, trial.fitted_to).plates}
            yield trial.row() | {"latest_mm": plates[trial.plate].clean.record.settlement_mm[-1]}


def main() -> None:
    if not (folder := os.environ.get("SETTLEWATCH_FIELD_DATA")):
        sys.exit("Set SETTLEWATCH_FIELD_DATA to the folder that holds field-data/.")
    rows = pd.DataFrame(trials(Path(folder) / "field-data"))
    plate = [*CASE, "plate"]
    predicted = rows.pivot(index=plate, columns="method", values="predicted_mm").astype(float)
    predicted["median"] = predicted[list(TEXTBOOK)].median(axis=1)
    predicted = predicted[[*TEXTBOOK, "median", "forecast"]]
    forecast = rows[rows["method"] == "forecast"].set_index(plate).reindex(predicted.index)
    measured_mm = forecast["measured_mm"]

    def error_pct(predicted_mm: pd.DataFrame) -> pd.DataFrame:
        return 100 * predicted_mm.sub(measured_mm, axis=0).abs().div(measured_mm, axis=0)

    def mean(values: pd.DataFrame) -> pd.Series:
        """A record's plates count as one."""
        return values.groupby(CASE).mean().mean()

    errors = error_pct(predicted)
    # A method that gives no number leaves the engineer with the latest reading.
    all_cases = error_pct(predicted.apply(lambda column: column.fillna(forecast["latest_mm"])))
    alongside = errors.notna().mul(errors["forecast"], axis=0).where(errors.notna())
    table = pd.DataFrame(
        {
            "cases fitted": errors.notna().groupby(CASE).mean().sum(),
            "error %, all cases": mean(all_cases),
            "forecast / method": mean(all_cases)["forecast"] / mean(all_cases),
            "error %, where it fits": mean(errors),
            "forecast / method there": mean(alongside) / mean(errors.where(alongside.notna())),
        }
    )
    inside = measured_mm.between(forecast["low_mm"], forecast["high_mm"])
    width_pct = 100 * (forecast["high_mm"] - forecast["low_mm"]) / measured_mm
    print("Error % by record, all cases")
    print(all_cases.groupby("zone", sort=False).mean().round(2).to_string(), end="\n\n")
    print(table.round(2).to_string(), end="\n\n")
    print(f"The 90% band held the reading in {100 * inside.groupby(CASE).mean().mean():.0f}%.")
    print(f"Its median width was {width_pct.groupby(CASE).mean().median():.1f}% of settlement.")


if __name__ == "__main__":
    main()
