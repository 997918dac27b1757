"""The forecast on simulated ground that its own simulator does not have.

Each zone has the loads, surveys and noise of a plain zone of benchmarks.ground, but settles along
one of the curves below. All of that settlement counts as primary. The forecast is asked for U = 90%
at three surveys while the slowest plate is truly under 89%: as the ground is and with creep added,
each with and without a word of the soil.

Run: python -m benchmarks.other_ground [--zones 100]
"""

import argparse
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import product

import numpy as np

from benchmarks.ground import SimulatedZone, simulate_zone
from settlewatch.creep.soil import CreepSettings, creep_prior
from settlewatch.days import Floats
from settlewatch.forecast import Forecast, forecast_zone
from settlewatch.forecast.creep import ANY_SOIL
from settlewatch.loading import Lift, LoadHistory
from settlewatch.record import Record

# The share of consolidation that remains, at a multiple of the time constant after a step of load.
CURVES: dict[str, Callable[[Floats], Floats]] = {
    "hyperbola": lambda x: 1 / (1 + 2.5 * x),
    "stretched exponential": lambda x: np.exp(-((1.4 * x) ** 0.6)),
    "three layers": lambda x: 0.5 * np.exp(-3 * x) + 0.3 * np.exp(-x) + 0.2 * np.exp(-x / 5),
    "a layer 20 times slower": lambda x: 0.85 * np.exp(-1.5 * x) + 0.15 * np.exp(-0.075 * x),
}
IMMEDIATE_SHARE = 0.1
EARLY_DEGREES = 0.84, 0.87, 0.887
CLAY = creep_prior(CreepSettings(soil="clay"), None)


def degrees(site: SimulatedZone, curve: str, seed: int) -> Floats:
    """The true U by plate and survey, with each ramp placed in twelve steps."""
    rng = np.random.default_rng(seed)
    taus_days = 20 * 7.5 ** rng.random() * rng.lognormal(0, 0.15, (len(site.final_mm), 1, 1))
    placed_days = np.concatenate([np.linspace(first, last, 12) for first, last, _ in site.ramps])
    loads_kpa = np.repeat([kpa for _, _, kpa in site.ramps], 12)
    age_days = site.survey_days[:, None] - placed_days
    remaining = (1 - IMMEDIATE_SHARE) * CURVES[curve](np.maximum(age_days, 0) / taus_days)
    return np.asarray((age_days > 0) * (1 - remaining) @ loads_kpa / loads_kpa.sum())


def creep_shares(site: SimulatedZone, degree: Floats, seed: int) -> Floats:
    """Creep of 4 to 16% of the primary settlement for each tenfold of time, from about U = 60%."""
    rng = np.random.default_rng([seed, 1])
    onset_days = site.survey_days[(degree > 0.6).argmax(axis=1), None] * rng.uniform(0.5, 1.5)
    tenfolds = np.log10(1 + site.survey_days / np.maximum(onset_days, 10))
    return np.asarray(0.04 * 4 ** rng.random() * degree * tenfolds)


def passes_early_at(
    curve: str, seed: int, creeps: bool = False, soil_given: bool = False
) -> float | None:
    """The slowest plate's true U in %, if every plate passes too soon."""
    site = simulate_zone("drains", seed)
    noise_mm = site.read_mm - np.transpose([site.true_at(day) for day in site.survey_days])
    degree = degrees(site, curve, seed)
    settled = degree + creeps * creep_shares(site, degree, seed)
    read_mm, slowest = settled * site.final_mm[:, None] + noise_mm, degree.min(axis=0)
    lifts = tuple(Lift(*ramp) for ramp in site.ramps) if seed % 2 else ()
    loads = [LoadHistory("constant", lifts, site.full_load_day)] * len(read_mm)
    for count in slowest.searchsorted(EARLY_DEGREES):
        records = [Record(site.survey_days[:count], mm[:count]) for mm in read_mm]
        fits = forecast_zone(records, loads, CLAY if soil_given else ANY_SOIL)
        if all(isinstance(f, Forecast) and f.cautious_consolidation_pct() >= 90 for f in fits):
            return float(100 * slowest[count - 1])
    return None


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--zones", type=int, default=100, help="for each curve")
    seeds = range(61_000, 61_000 + parser.parse_args().zones)
    for curve, creeps, given in product(CURVES, (False, True), (False, True)):
        with ProcessPoolExecutor() as pool:
            trial = partial(passes_early_at, curve, creeps=creeps, soil_given=given)
            early = list(filter(None, pool.map(trial, seeds)))
        name = curve + ", with creep" * creeps + ", soil given" * given
        worst = f", the worst at U = {min(early):.0f}%" if early else ""
        print(f"{name}: {len(early)} of {len(seeds)} zones early{worst}", flush=True)


if __name__ == "__main__":
    main()
