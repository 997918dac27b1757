"""Each method's verdicts on simulated zones whose true settlement is known.

Every survey goes through the product's own load detection, cleaning, fits and verdict, until each
method has called the zone ready. Even seeds give the load as fill readings, odd seeds as a date.

Run: python -m benchmarks.known_truth [--zones 100] [--first-seed 30000] [--alone] [--methods]
"""

import argparse
import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.ground import CREEP, GROUNDS, SimulatedZone, simulate_zone
from settlewatch.assemble import surveyed_plates, with_keys
from settlewatch.criteria import Criteria
from settlewatch.days import DAYS_PER_YEAR, Floats, to_date, to_day
from settlewatch.errors import NoFit
from settlewatch.forecast import Forecast
from settlewatch.loading import LoadPlan
from settlewatch.prediction import METHODS, analyse_zone
from settlewatch.surveys.survey import COLUMNS
from settlewatch.verdict import Timeline
from settlewatch.zone import Zone

START_DAY = 19_000
LIMIT_PCT = 90.0
LIFE_YEARS = 20
# The intervals are scored at the surveys at which the slowest plate reaches these.
CHECKPOINTS_PCT = (60, 75, 90, 96)
# Every survey is judged until the zone is this far past its true date; then ever fewer.
EVERY_SURVEY_DAYS = 60


def project_zone(site: SimulatedZone, with_fill: bool) -> Zone:
    plates, surveys = site.read_mm.shape
    rows = pd.DataFrame(
        {
            "plate": np.repeat([f"P{i}" for i in range(plates)], surveys),
            "date": pd.to_datetime(np.tile(START_DAY + site.survey_days, plates), unit="D"),
            "settlement_mm": site.read_mm.ravel(),
            "fill_m": site.fill_m.ravel() if with_fill else np.nan,
        }
    ).assign(file="simulated.csv", sign_known=False, event="")
    found = surveyed_plates(with_keys(rows.reindex(columns=[*COLUMNS, "file"])))
    if with_fill:
        plan = LoadPlan(design_fill_m=float(np.median(site.fill_m[:, -1])))
    else:
        plan = LoadPlan(full_load_date=to_date(START_DAY + site.full_load_day))
    return Zone(site.ground, tuple(plate for plate, _ in found.values()), Criteria(), plan)


def degree_pct(site: SimulatedZone) -> Floats:
    """The slowest plate's true U on each of `site.days`."""
    return np.asarray(100 * (site.true_mm / site.final_mm[:, None]).min(axis=0))


def residual_mm(site: SimulatedZone, days: Floats) -> Floats:
    """By plate and day, the true settlement within the design life."""
    later = days + LIFE_YEARS * DAYS_PER_YEAR
    return np.array(
        [np.interp(later, site.days, mm) - np.interp(days, site.days, mm) for mm in site.true_mm]
    )


def goal(site: SimulatedZone) -> tuple[dict[str, float], float, float]:
    """The criteria, the day they are truly met, and the day before which ready is wrong."""
    if site.ground != CREEP:
        met_day, safe_day = np.interp([LIMIT_PCT, LIMIT_PCT - 1], degree_pct(site), site.days)
        return {"min_consolidation_pct": LIMIT_PCT}, met_day, safe_day
    # A fifth of the deepest plate's primary settlement; wrong means over it by a tenth.
    limit_mm = 0.2 * site.final_mm.max()
    days = site.days[site.days >= site.full_load_day]
    worst_mm = residual_mm(site, days).max(axis=0)
    met_day, safe_day = np.interp([-limit_mm, -1.1 * limit_mm], -worst_mm, days)
    return {"max_residual_mm": limit_mm, "residual_years": LIFE_YEARS}, met_day, safe_day


def verdicts(site: SimulatedZone, zone: Zone, methods: list[str]) -> Iterator[dict[str, Any]]:
    """When each method first calls the zone ready."""
    limits, met_day, safe_day = goal(site)
    met_day = max(met_day, site.full_load_day)
    waiting = {
        method: Timeline(replace(zone, criteria=Criteria(**limits, judge_by=method)))
        for method in methods
    }
    common = {"ground": site.ground, "wait_days": met_day - site.full_load_day}
    last_day = -math.inf
    for day in site.survey_days[site.survey_days > site.full_load_day]:
        if day - last_day < (day - met_day - EVERY_SURVEY_DAYS) / 10:
            continue
        last_day, night = day, to_date(START_DAY + day)
        analysis = analyse_zone(zone, night, list(waiting))
        # Beside a textbook method the forecast adds only a warning and dates, which take time.
        unused = [NoFit("unused", "")] * len(analysis.cleaned.plates)
        for method, timeline in list(waiting.items()):
            fits = {"forecast": unused, method: analysis.fits[method]}
            if timeline.assess(night, replace(analysis, fits=fits)).verdict.status == "ready":
                del waiting[method]
                early, delay_days = day < safe_day, day - met_day
                yield common | {"method": method, "early": early, "delay_days": delay_days}
        if not waiting:
            return
    for method in waiting:
        yield common | {"method": method, "early": False, "delay_days": math.inf}


def intervals(site: SimulatedZone, zone: Zone) -> Iterator[dict[str, Any]]:
    """At each checkpoint, the share of plates whose interval holds the truth."""
    limits, met_day, _ = goal(site)
    timeline = Timeline(replace(zone, criteria=Criteria(**limits)))
    for checkpoint in CHECKPOINTS_PCT:
        reached_day = np.interp(checkpoint, degree_pct(site), site.days)
        day = site.survey_days[site.survey_days[:-1].searchsorted(reached_day)]
        assessment = timeline.assess(to_date(START_DAY + day))
        fits, true_mm = assessment.analysis.fits["forecast"], site.final_mm
        if site.ground == CREEP:
            true_mm = residual_mm(site, np.array([day]))[:, 0]
        held = [
            _holds(fit, mm, site.ground)
            for fit, mm in zip(fits, true_mm, strict=True)
            if isinstance(fit, Forecast)
        ]
        row = {"ground": site.ground, "at_pct": checkpoint}
        row["covered"] = np.mean(held) if held else math.nan
        verdict = assessment.verdict
        if day < met_day and verdict.status == "preloading" and verdict.expected_ready_date:
            latest = verdict.latest_ready_date
            first_day = to_day(verdict.earliest_ready_date) - 1
            row["dated"] = first_day <= START_DAY + met_day <= (to_day(latest) if latest else 1e9)
        yield row


def _holds(fit: Forecast, true_mm: float, ground: str) -> bool:
    if ground == CREEP:
        low_mm, _, high_mm = fit.residual_mm(LIFE_YEARS)
        return low_mm <= true_mm <= high_mm
    return fit.final_low_mm <= true_mm <= fit.final_high_mm


def report(calls: pd.DataFrame, scores: pd.DataFrame) -> None:
    def table(rows: pd.DataFrame, by: Any) -> None:
        columns = {
            "zones": ("early", "size"),
            "early_pct": ("early", lambda early: 100 * early.mean()),
            "median_delay_days": ("delay_days", "median"),
            "never_ready": ("delay_days", lambda days: np.isinf(days).sum()),
        }
        print(rows.groupby(by, observed=True).agg(**columns).round(1).to_string(), end="\n\n")

    primary = calls[calls["ground"] != CREEP]
    print(f"U of {LIMIT_PCT:.0f}%, without creep")
    table(primary, "method")
    forecast = primary[primary["method"] == "forecast"]
    table(forecast, "ground")
    table(forecast, pd.cut(forecast["wait_days"], [-1, 120, 240, math.inf]))
    print(f"Residual within {LIFE_YEARS} years, with creep")
    table(calls[calls["ground"] == CREEP], "method")
    print("90% intervals that hold the truth, %, by the slowest plate's U")
    covered = scores.pivot_table("covered", "ground", "at_pct", margins=True)
    print((100 * covered.drop("All")).round().to_string())
    primary = scores[scores["ground"] != CREEP]
    print(f"Without creep: {100 * primary['covered'].mean():.1f}%.")
    print(f"Earliest to latest date holds the true one: {100 * primary['dated'].mean():.0f}%.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--zones", type=int, default=100, help="for each kind of ground")
    parser.add_argument("--first-seed", type=int, default=30_000, help="0 to 199 set the priors")
    parser.add_argument("--alone", action="store_true", help="keep one plate of each zone")
    parser.add_argument("--methods", nargs="+", choices=METHODS, default=METHODS)
    arguments = parser.parse_args()
    calls, scores = [], []
    for ground in (*GROUNDS, CREEP):
        for seed in range(arguments.first_seed, arguments.first_seed + arguments.zones):
            site = simulate_zone(ground, seed)
            if arguments.alone:
                by_plate = ("true_mm", "final_mm", "read_mm", "fill_m")
                site = replace(site, **{name: getattr(site, name)[:1] for name in by_plate})
            zone = project_zone(site, with_fill=seed % 2 == 0)
            calls += verdicts(site, zone, arguments.methods)
            scores += intervals(site, zone)
    report(pd.DataFrame(calls), pd.DataFrame(scores))


if __name__ == "__main__":
    main()
