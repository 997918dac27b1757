"""Each method's verdicts on simulated zones whose true settlement is known.

Surveys go through the product's own load detection, cleaning, fits, gates and verdict, until each
method has called the zone ready. Even seeds give the load as fill readings, odd seeds as a date.

Every zone is judged on U, with no word of its soil. Those that creep are judged again with the
soil given, on U and on the residual, and are then unloaded.

Run: python -m benchmarks.known_truth [--zones 100] [--plain] [--alone] [--methods ...]
"""

import argparse
import math
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from itertools import chain, product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from benchmarks.ground import GROUNDS, SimulatedZone, simulate_zone
from settlewatch.assemble import surveyed_plates, with_keys
from settlewatch.creep.soil import CreepSettings
from settlewatch.criteria import Criteria
from settlewatch.days import DAYS_PER_YEAR, Floats, to_date
from settlewatch.errors import NoFit
from settlewatch.forecast import Forecast
from settlewatch.loading import LoadPlan
from settlewatch.prediction import METHODS, analyse_zone
from settlewatch.surveys.survey import COLUMNS
from settlewatch.verdict import Timeline
from settlewatch.verdict.criteria import PREDICTED
from settlewatch.verdict.standing import standings
from settlewatch.zone import Zone

Row = dict[str, Any]
START_DAY = 19_000
LIMIT_PCT = 90.0
LIFE_YEARS = 20
LIFE_DAYS = LIFE_YEARS * DAYS_PER_YEAR
CLAY = CreepSettings(soil="clay")
# The intervals are scored at the surveys at which the slowest plate reaches these.
CHECKPOINTS_PCT = (75, 90, 96)


class Goal(NamedTuple):
    """Criteria, the day on which they are truly met, and the day before which ready is wrong."""

    limits: dict[str, float]
    met_day: float
    safe_day: float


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
    return Zone(site.ground, tuple(found.values()), Criteria(), plan)


def day_at(site: SimulatedZone, degree_pct: float) -> float:
    """The day on which the slowest plate's true U reaches this."""
    slowest_pct = 100 * (site.primary_mm / site.final_mm[:, None]).min(axis=0)
    return float(np.interp(degree_pct, np.maximum.accumulate(slowest_pct), site.days))


def residual_mm(site: SimulatedZone, days: Floats) -> Floats:
    """By plate and day, the true settlement within the design life."""
    at = [np.interp([days, days + LIFE_DAYS], site.days, mm) for mm in site.true_mm]
    return np.diff(at, axis=1)[:, 0]


def consolidation_goal(site: SimulatedZone) -> Goal:
    """U of 90%. Ready is wrong under 89%."""
    met_day = max(day_at(site, LIMIT_PCT), site.full_load_day)
    return Goal({"min_consolidation_pct": LIMIT_PCT}, met_day, day_at(site, LIMIT_PCT - 1))


def residual_goal(site: SimulatedZone) -> Goal:
    """The largest residual that is left at U = 80%. Ready is wrong over that by a tenth."""
    days = site.days[site.days >= site.full_load_day]
    worst_mm = residual_mm(site, days).max(axis=0)
    met_day = max(day_at(site, 80), site.full_load_day + 30)
    limit_mm = float(np.interp(met_day, days, worst_mm))
    safe_day = float(np.interp(-1.1 * limit_mm, -worst_mm, days))
    return Goal({"max_residual_mm": limit_mm, "residual_years": LIFE_YEARS}, met_day, safe_day)


def judged_days(site: SimulatedZone, goal: Goal) -> Iterator[float]:
    """Every survey in the 40 days before ready stops being wrong, and ever fewer away from them."""
    last_day = -math.inf
    for day in site.survey_days[site.survey_days > site.full_load_day]:
        if day - last_day >= max((goal.safe_day - 40 - day) / 3, (day - goal.met_day) / 8):
            yield (last_day := day)


def verdicts(site: SimulatedZone, zone: Zone, goal: Goal, methods: list[str]) -> Iterator[Row]:
    """When each method first calls the zone ready."""
    waiting = {m: replace(zone, criteria=Criteria(**goal.limits, judge_by=m)) for m in methods}
    for day in judged_days(site, goal):
        night = to_date(START_DAY + day)
        analysis = analyse_zone(zone, night, list(dict.fromkeys(["forecast", *waiting])))
        for method, judged in list(waiting.items()):
            # A zone is first ready only by passing every check, so the gates can wait until then.
            checks = (
                criterion.check(plate, goal.limits[criterion.key])
                for plate in standings(judged, analysis)
                for criterion in PREDICTED
                if criterion.key in goal.limits
            )
            if not all(check.passed for check in checks):
                continue
            if Timeline(judged).assess(night, analysis).verdict.status == "ready":
                del waiting[method]
                early = day < goal.safe_day
                yield {"method": method, "early": early, "delay_days": day - goal.met_day}
        if not waiting:
            return
    for method in waiting:
        yield {"method": method, "early": False, "delay_days": math.inf}


def survey_at(site: SimulatedZone, day: float) -> float:
    return float(site.survey_days[site.survey_days[:-1].searchsorted(day)])


def intervals(site: SimulatedZone, zone: Zone, of_residual: bool = False) -> Iterator[Row]:
    """Whether each plate's interval holds the truth: of U, or else of the residual."""
    for checkpoint in CHECKPOINTS_PCT:
        day = survey_at(site, day_at(site, checkpoint))
        analysis = analyse_zone(zone, to_date(START_DAY + day), ["forecast"])
        for plate, fits in analysis.by_plate():
            if not isinstance(fit := fits["forecast"], Forecast):
                continue
            i, at = int(plate.name[1:]), np.array([fit.end_day - START_DAY])
            if of_residual:
                true, (low, _, high) = residual_mm(site, at)[i, 0], fit.residual_mm(LIFE_YEARS)
            else:
                true = 100 * np.interp(at[0], site.days, site.primary_mm[i]) / site.final_mm[i]
                low, _, high = fit.consolidation_pct()
            yield {
                "held": low <= true <= high,
                "unsafe": true > high if of_residual else true < low,
            }


def unloading(site: SimulatedZone, seed: int) -> Iterator[Row]:
    """Take off 5 to 45% of the load at a U of 85 to 98%, and follow the plates for a year."""
    rng = np.random.default_rng(seed)
    day = survey_at(site, max(day_at(site, rng.uniform(85, 98)), site.full_load_day + 45))
    service_kpa = rng.uniform(0.55, 0.95) * sum(kpa for _, _, kpa in site.ramps)
    site = simulate_zone(site.ground, seed, realistic=True, unload=(day, service_kpa))
    zone = project_zone(site, with_fill=True)
    zone = replace(
        zone,
        criteria=Criteria(residual_years=LIFE_YEARS),
        creep=CreepSettings(soil="clay", service_load_kpa=service_kpa),
        plan=LoadPlan(unloaded_date=to_date(START_DAY + day + 1)),
    )
    life = (site.days >= day) & (site.days <= day + LIFE_DAYS)
    for standing in standings(zone, analyse_zone(zone, to_date(START_DAY + day + 365))):
        if isinstance(service := standing.service, NoFit) or service is None:
            continue
        true_mm = site.true_mm[int(standing.plate.name[1:]), life]
        after_mm, rebound_mm = true_mm[-1] - true_mm.min(), true_mm[0] - true_mm.min()
        residual, rebound, seen = service.residual_mm(), service.rebound_mm(), standing.follow_up
        yield {
            "residual held": residual.low <= after_mm <= residual.high,
            "residual unsafe": after_mm > residual.high,
            "rebound held": rebound.low <= rebound_mm <= rebound.high,
            "false alert": bool(seen and (seen.sinks or seen.rises)),
        }


def score_zone(
    arguments: argparse.Namespace, case: tuple[int, str]
) -> tuple[list[Row], list[Row], list[Row]]:
    """One zone's verdicts, its intervals, and its life after unloading."""
    seed, ground = case
    site = simulate_zone(ground, seed, realistic=not arguments.plain)
    if arguments.alone:
        by_plate = ("true_mm", "primary_mm", "final_mm", "read_mm", "fill_m")
        site = replace(site, **{name: getattr(site, name)[:1] for name in by_plate})
    zone = project_zone(site, with_fill=seed % 2 == 0)
    trials = {"U": (zone, consolidation_goal(site))}
    calls: list[Row] = []
    scores: list[Row] = []
    if site.soil:
        trials["U, soil given"] = replace(zone, creep=CLAY), consolidation_goal(site)
        trials["residual"] = replace(zone, creep=CLAY), residual_goal(site)
    for name, (judged, goal) in trials.items():
        labels = {"goal": name, "ground": ground, "creeps": bool(site.soil)}
        calls += (labels | row for row in verdicts(site, judged, goal, arguments.methods))
        scores += (labels | row for row in intervals(site, judged, of_residual=name == "residual"))
    unloaded = site.soil and seed % 2 == 0 and not arguments.alone
    return calls, scores, list(unloading(site, seed)) if unloaded else []


def report(calls: pd.DataFrame, scores: pd.DataFrame, unloaded: pd.DataFrame) -> None:
    columns = {
        "zones": ("early", "size"),
        "early_pct": ("early", lambda early: 100 * early.mean()),
        "median_delay_days": ("delay_days", "median"),
        "never_ready": ("delay_days", lambda days: np.isinf(days).sum()),
    }
    forecast = calls[calls["method"] == "forecast"]
    print("Verdicts")
    for rows, by in ((calls, "method"), (forecast, "ground"), (forecast, "creeps")):
        print(rows.groupby(["goal", by]).agg(**columns).round(1).to_string(), end="\n\n")
    print("90% intervals that hold the truth, and that miss it on the unsafe side, %")
    for by in (["goal"], ["goal", "ground"], ["goal", "creeps"]):
        print((100 * scores.groupby(by)[["held", "unsafe"]].mean()).round(1), end="\n\n")
    if len(unloaded):
        print(f"After unloading, % of {len(unloaded)} plates")
        print((100 * unloaded.mean()).round(1).to_string())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--zones", type=int, default=100, help="for each kind of ground")
    parser.add_argument("--first-seed", type=int, default=80_000, help="lower ones set the priors")
    parser.add_argument("--plain", action="store_true", help="no creep, fits or seasonal swings")
    parser.add_argument("--alone", action="store_true", help="keep one plate of each zone")
    parser.add_argument("--methods", nargs="+", choices=METHODS, default=["forecast"])
    arguments = parser.parse_args()
    seeds = range(arguments.first_seed, arguments.first_seed + arguments.zones)
    with ProcessPoolExecutor() as pool:
        zones = list(pool.map(partial(score_zone, arguments), product(seeds, GROUNDS)))
    report(*(pd.DataFrame(chain(*rows)) for rows in zip(*zones, strict=True)))


if __name__ == "__main__":
    main()
