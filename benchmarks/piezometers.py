"""Piezometers on simulated zones whose truth is known, and the cost of a large logger file.

Each zone has three tips under its first plate, read daily. They sit midway between drains and up
to a metre off in depth, with 1 to 2 kPa of noise and of drift, and a tide. One in five fails.

Each zone is judged three ways: by its plates alone; with the gate `pore_pressure_agrees`, as the
product does; and with the forecast's curves weighted by the slowest tip's rate as well. That last
is a trial, and is not in the product.

Run: python -m benchmarks.piezometers [--zones 24] [--logger]
"""

import argparse
import math
import tempfile
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.ground import SimulatedZone, simulate_zone
from benchmarks.known_truth import (
    START_DAY,
    consolidation_goal,
    judged_days,
    project_zone,
    survey_at,
)
from settlewatch.criteria import Criteria
from settlewatch.days import Floats, to_date
from settlewatch.forecast import Forecast
from settlewatch.forecast.ensemble import SIZE
from settlewatch.piezometers.dissipation import Rate, dissipation_rate
from settlewatch.piezometers.ground import zone_profile
from settlewatch.piezometers.pressure import WATER_KN_M3
from settlewatch.piezometers.profile import Profile
from settlewatch.piezometers.settings import Piezometer, PiezometerSettings
from settlewatch.prediction import Fit, analyse_zone
from settlewatch.surveys import read_survey
from settlewatch.verdict import Timeline
from settlewatch.verdict.standing import standings
from settlewatch.zone import Zone, clean

Row = dict[str, Any]
FAILURES = ("silent", "zero", "stuck", "drift")
# Hansbo's pressure at the edge of the cell over its mean is about 1 + 0.25 / F, with F near 3.
_MIDWAY = 1.08
# How far a tip's time constant may be from the plate's slowest, in ln: a judgement.
_TAU_LOG_SD = 0.35


def read_tips(site: SimulatedZone, seed: int) -> Iterator[tuple[Piezometer, str, float]]:
    """Each tip, how it fails ("" if it does not), and on which day."""
    rng = np.random.default_rng([seed, 15])
    days, cells = np.arange(3000.0), site.excess_kpa.shape[1]
    applied_kpa = sum(kpa * np.clip((days - a) / (b - a), 0, 1) for a, b, kpa in site.ramps)
    tide_kpa = rng.uniform(0, 2) * np.sin(2 * np.pi * (days / 14.77 + rng.random()))
    sunk_m = np.interp(days, site.days, site.true_mm[0]) / 1000
    for number, place in enumerate((0.2, 0.5, 0.8)):
        true_place = np.clip(place + rng.uniform(-1, 1) / site.thickness_m, 0.03, 0.97)
        kpa = np.interp(days, site.days, site.excess_kpa[:, int(true_place * cells)])
        kpa = np.minimum(_MIDWAY * kpa, applied_kpa) + tide_kpa
        kpa += WATER_KN_M3 * (true_place * site.thickness_m + (1 - true_place) * sunk_m)
        kpa += rng.normal(0, rng.uniform(1, 2), len(days))
        kpa += rng.choice([-1, 1]) * rng.uniform(1, 2) * np.minimum(days / 365, 2)
        failure = str(rng.choice(FAILURES)) if rng.random() < 0.2 else ""
        failed_day = int(rng.uniform(10, consolidation_goal(site).met_day))
        kpa = _failed(kpa, failure, failed_day, rng)
        settings = PiezometerSettings(
            name=f"PZ{number}",
            depth_m=place * site.thickness_m,
            plate="P0",
            settlement_share=1 - place,
        )
        yield Piezometer(settings, START_DAY + days[: len(kpa)], kpa.round(1)), failure, failed_day


def _failed(kpa: Floats, failure: str, day: int, rng: np.random.Generator) -> Floats:
    """Drift is 0.1 to 0.3 kPa a day, either way."""
    since = np.maximum(np.arange(len(kpa)) - day, 0)
    return {
        "": kpa,
        "silent": kpa[:day],
        "zero": np.where(since, 0, kpa),
        "stuck": np.where(since, kpa[day], kpa),
        "drift": kpa + rng.choice([-1, 1]) * rng.uniform(0.1, 0.3) * since,
    }[failure]


def slowest_rate(profile: Profile) -> Rate | None:
    """Among the working tips whose excess and rate both stand clear of the noise."""
    tips = (tip for tip in profile.tips if not tip.fault and tip.bound_kpa > 5)
    rates = filter(None, map(dissipation_rate, tips))
    return min((rate for rate in rates if rate.per_day > 2 * rate.error_per_day), default=None)


def informed(fit: Fit, rate: Rate | None) -> Fit:
    """The forecast, with its curves drawn again by how well their time constant fits the rate."""
    if rate is None or not isinstance(fit, Forecast):
        return fit
    sd = math.hypot(_TAU_LOG_SD, rate.error_per_day / rate.per_day)
    weight = np.exp(-0.5 * (np.log(fit.ensemble.tau_days() * rate.per_day) / sd) ** 2) + 1e-6
    picked = weight.cumsum().searchsorted((np.arange(SIZE) + 0.5) / SIZE * weight.sum())
    by_curve = {name: x for name, x in vars(fit.ensemble).items() if np.shape(x) == (SIZE,)}
    again = {name: values[picked] for name, values in by_curve.items()}
    return replace(fit, ensemble=replace(fit.ensemble, **again))


def verdicts(site: SimulatedZone, zone: Zone) -> Iterator[Row]:
    """When each way first calls the zone ready."""
    goal = consolidation_goal(site)
    zone = replace(zone, criteria=Criteria(**goal.limits))
    waiting = {"plates": replace(zone, piezometers=None), "gate": zone, "informed": zone}
    for day in judged_days(site, goal):
        night = to_date(START_DAY + day)
        plain = analyse_zone(zone, night, ["forecast"])
        rate = slowest_rate(zone_profile(zone, plain.cleaned, START_DAY + day))
        trial = replace(
            plain, fits={"forecast": [informed(f, rate) for f in plain.fits["forecast"]]}
        )
        for way, judged in list(waiting.items()):
            analysis = trial if way == "informed" else plain
            degrees = (
                s.known.consolidation_pct if s.known else 0 for s in standings(zone, analysis)
            )
            if min(degrees) < goal.limits["min_consolidation_pct"]:
                continue
            if Timeline(judged).assess(night, analysis).verdict.status == "ready":
                del waiting[way]
                yield {"way": way, "early": day < goal.safe_day, "delay_days": day - goal.met_day}
        if not waiting:
            return
    yield from ({"way": way, "early": False, "delay_days": math.inf} for way in waiting)


def logger_seconds(rows: int = 1_000_000) -> float:
    """The CPU time to read a TOA5 file of four piezometers, logged every minute."""
    table = pd.DataFrame(np.random.default_rng(0).normal(80, 5, (rows, 4)).round(2))
    table.insert(0, "record", range(rows))
    table.insert(0, "time", pd.date_range("2024-01-01", periods=rows, freq="min").astype(str))
    header = '"TOA5"\n"TIMESTAMP","RECORD","PZ1","PZ2","PZ3","PZ4"\n"TS","RN"' + ',"kPa"' * 4
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "logger.dat"
        path.write_text(f"{header}\n" + table.to_csv(header=False, index=False, quoting=2))
        started = time.process_time()
        assert read_survey(path).piezometers["readings"].sum() == 4 * rows
        return time.process_time() - started


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--zones", type=int, default=24, help="for each kind of ground")
    parser.add_argument("--first-seed", type=int, default=50_000)
    parser.add_argument("--logger", action="store_true", help="only time a million logger rows")
    arguments = parser.parse_args()
    if arguments.logger:
        print(f"A million rows of four piezometers: {logger_seconds():.1f} s of CPU")
        return
    calls, flags, degrees = [], [], []
    for seed in range(arguments.first_seed, arguments.first_seed + arguments.zones):
        for number, ground in enumerate(("two layers", "stiffening")):
            site = simulate_zone(ground, seed, realistic=True)
            tips, failures, failed_days = zip(*read_tips(site, 2 * seed + number), strict=True)
            zone = replace(project_zone(site, with_fill=True), piezometers=tips)
            calls += ({"ground": ground} | row for row in verdicts(site, zone))
            day = survey_at(site, consolidation_goal(site).met_day)
            profile = zone_profile(zone, clean(zone, to_date(START_DAY + day)), START_DAY + day)
            degrees.append({"ground": ground, "pore_pct": profile.consolidation_pct})
            for tip, failure, since in zip(profile.tips, failures, failed_days, strict=True):
                if not failure or day - since > 20:
                    flags.append({"failure": failure or "none", "flagged": bool(tip.fault)})
    columns = {
        "zones": ("early", "size"),
        "early": ("early", "sum"),
        "median_delay_days": ("delay_days", "median"),
        "never_ready": ("delay_days", lambda days: np.isinf(days).sum()),
    }
    print(pd.DataFrame(calls).groupby(["ground", "way"]).agg(**columns).round(1), end="\n\n")
    print("When the slowest plate's true U reaches 90%: tips flagged, and U by pore pressure")
    print(pd.DataFrame(flags).groupby("failure")["flagged"].agg(["size", "sum"]), end="\n\n")
    print(pd.DataFrame(degrees).groupby("ground")["pore_pct"].describe([0.1, 0.5]).round(1))


if __name__ == "__main__":
    main()
