"""Simulated preloading zones whose true settlement is known.

Each plate stands on its own column of clay. Excess pore pressure u follows

    mv du/dt = d/dz (mv cv du/dz) - mv beta u + mv dq/dt,    beta = 8 ch / (F De²),

by implicit finite differences: Terzaghi's vertical flow, with Hansbo's flow to smeared drains as a
sink. Nothing here uses the forecast's curves. Units are m, kPa and days; settlement is in mm.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve_banded

from settlewatch.days import Floats

GROUNDS = ("drains", "no drains", "two layers", "stiffening")
CREEP = "creep"
FILL_KPA_PER_M = 19.0
_CELLS = 20
_LAST_DAY = 6000


@dataclass(frozen=True)
class SimulatedZone:
    """Truth on `days`, and what the surveyors read on `survey_days`. A row is a plate.

    Attributes:
        ramps: (first day, last day, kPa) of each stage.
        final_mm: Immediate and primary settlement. Creep has no end, and is not in it.
    """

    ground: str
    ramps: tuple[tuple[float, float, float], ...]
    days: Floats
    true_mm: Floats
    final_mm: Floats
    survey_days: Floats
    read_mm: Floats
    fill_m: Floats

    @property
    def full_load_day(self) -> float:
        return self.ramps[-1][1]

    def true_at(self, day: float) -> Floats:
        """Each plate's true settlement in mm."""
        return np.array([np.interp(day, self.days, plate) for plate in self.true_mm])


@dataclass(frozen=True)
class _Clay:
    """Properties by plate and cell. mv and cv are the values before loading."""

    cell_m: Floats
    mv_per_kpa: Floats
    cv_m2_per_day: Floats
    beta_per_day: Floats
    drained_base: bool
    # Only for clay that stiffens: strain goes with ln(stress), and k with stress^(-Cc/Ck).
    initial_kpa: Floats | None = None
    cc_over_ck: float = 1.0


def simulate_zone(ground: str, seed: int) -> SimulatedZone:
    """Draw a site, a loading programme and a survey crew, and run them."""
    rng = np.random.default_rng([seed, (*GROUNDS, CREEP).index(ground)])
    plates = int(rng.integers(4, 16))
    ramps = _draw_ramps(rng)
    load_kpa = sum(kpa for _, _, kpa in ramps)
    clay = _draw_clay(rng, ground, plates)
    days = np.concatenate(
        [
            np.arange(0, ramps[-1][1] + 100, 0.5),
            np.geomspace(100, _LAST_DAY, 400) + ramps[-1][1],
            np.geomspace(1.1 * _LAST_DAY, 30_000, 20),
        ]
    )
    applied_kpa = _applied_kpa(ramps, days)
    share = _consolidate(clay, days, applied_kpa)
    primary_mm = _log_uniform(rng, 250, 2500) * rng.lognormal(0, 0.25, (plates, 1))
    immediate = rng.uniform(0, 0.2) * rng.uniform(0.7, 1.3, (plates, 1))
    true_mm = primary_mm * (share + immediate * applied_kpa / load_kpa)
    if ground == CREEP:
        true_mm += primary_mm * _creep(rng, days, share)
    survey_days = _draw_survey_days(rng)
    surveyed_mm = np.array([np.interp(survey_days, days, plate) for plate in true_mm])
    fill_m = _applied_kpa(ramps, survey_days) / FILL_KPA_PER_M
    return SimulatedZone(
        ground,
        ramps,
        days,
        true_mm,
        (primary_mm * (1 + immediate))[:, 0],
        survey_days,
        np.round(surveyed_mm + _draw_noise_mm(rng, survey_days, plates), 1),
        np.round(np.maximum(fill_m + rng.normal(0, 0.02, surveyed_mm.shape), 0), 2),
    )


def _log_uniform(rng: np.random.Generator, low: float, high: float) -> float:
    return math.exp(rng.uniform(math.log(low), math.log(high)))


def _draw_ramps(rng: np.random.Generator) -> tuple[tuple[float, float, float], ...]:
    """One ramp of 10 to 90 days, or two or three shorter ones with rests between."""
    stages = int(rng.integers(1, 4))
    shares = rng.uniform(0.5, 1.5, stages)
    day, ramps = 3.0, []
    for kpa in rng.uniform(60, 140) * shares / shares.sum():
        length = float(rng.integers(10, 91) if stages == 1 else rng.integers(3, 31))
        ramps.append((day, day + length, float(kpa)))
        day += length + float(rng.integers(15, 71))
    return tuple(ramps)


def _applied_kpa(ramps: tuple[tuple[float, float, float], ...], days: Floats) -> Floats:
    return np.sum([kpa * np.clip((days - a) / (b - a), 0, 1) for a, b, kpa in ramps], axis=0)


def _draw_drain_rate_per_day(rng: np.random.Generator) -> float:
    """Hansbo's rate for band drains with smear, kept to time constants of 15 to 250 days."""
    while True:
        diameter_m = 1.13 * rng.uniform(0.9, 1.8)
        smear = (rng.uniform(1, 4) - 1) * math.log(rng.uniform(1.5, 3))
        resistance = math.log(diameter_m / 0.06) - 0.75 + smear
        rate = 8 * _log_uniform(rng, 1, 10) / 365 / (resistance * diameter_m**2)
        if 1 / 250 < rate < 1 / 15:
            return rate


def _draw_clay(rng: np.random.Generator, ground: str, plates: int) -> _Clay:
    depth = (np.arange(_CELLS) + 0.5) / _CELLS
    ones = np.ones((plates, _CELLS))
    speed = rng.lognormal(0, rng.uniform(0.05, 0.25), (plates, 1)) * ones
    if rng.random() < 0.2:
        speed[0] /= rng.uniform(1.3, 2)  # A soft pocket, or drains that were badly installed.
    thickness_m = rng.uniform(6, 20)
    drained_base = bool(rng.random() < 0.5)
    mv, cv = ones, _log_uniform(rng, 0.7, 5) / 365 * speed
    beta = _draw_drain_rate_per_day(rng) * speed
    initial_kpa, cc_over_ck = None, 1.0
    if ground == "no drains":
        path_m = thickness_m / (2 if drained_base else 1)
        cv, beta = 4 * path_m**2 / (np.pi**2 * _log_uniform(rng, 30, 365)) * speed, 0 * ones
    elif ground == "two layers":
        lower = depth > rng.uniform(0.3, 0.75) + rng.normal(0, 0.04, (plates, 1))
        ratio = _log_uniform(rng, 2, 10)
        slow = speed / _log_uniform(rng, 50, 300)
        beta = np.where(lower, slow, slow * ratio)
        cv = np.where(lower, cv / math.sqrt(ratio), cv)
        mv = np.where(lower, _log_uniform(rng, 0.5, 1.5), 1.0)
    elif ground == "stiffening":
        initial_kpa = (rng.uniform(15, 40) + 5 * thickness_m * depth) * ones
        cc_over_ck = rng.uniform(1.2, 2.0)
        beta, cv = 1.5 * beta, 1.5 * cv
    cell_m = thickness_m / _CELLS * ones
    return _Clay(cell_m, mv, cv, beta, drained_base, initial_kpa, cc_over_ck)


def _consolidate(clay: _Clay, days: Floats, applied_kpa: Floats) -> Floats:
    """The share of primary settlement reached, by plate and day."""
    pore_kpa = np.zeros_like(clay.mv_per_kpa)
    share = np.zeros((len(pore_kpa), len(days)))
    for i in range(1, len(days)):
        step_days = days[i] - days[i - 1]
        mv, flow = clay.mv_per_kpa, clay.mv_per_kpa
        if clay.initial_kpa is not None:
            stress_ratio = 1 + (applied_kpa[i - 1] - pore_kpa) / clay.initial_kpa
            mv = 1 / (clay.initial_kpa * stress_ratio)
            flow = stress_ratio**-clay.cc_over_ck / clay.initial_kpa
        k = flow * clay.cv_m2_per_day * step_days / clay.cell_m**2
        below = np.zeros_like(k)
        below[:, :-1] = 2 / (1 / k[:, :-1] + 1 / k[:, 1:])
        diagonal = mv + flow * clay.beta_per_day * step_days + below
        diagonal[:, 1:] += below[:, :-1]
        diagonal[:, 0] += 2 * k[:, 0]
        diagonal[:, -1] += 2 * k[:, -1] * clay.drained_base
        stored = mv * (pore_kpa + applied_kpa[i] - applied_kpa[i - 1])
        bands = np.array([-np.roll(below.ravel(), 1), diagonal.ravel(), -below.ravel()])
        pore_kpa = solve_banded((1, 1), bands, stored.ravel(), check_finite=False).reshape(k.shape)
        share[:, i] = _strain(clay, applied_kpa[i] - pore_kpa)
    return share / _strain(clay, np.full_like(pore_kpa, applied_kpa[-1]))[:, None]


def _strain(clay: _Clay, gained_kpa: Floats) -> Floats:
    if clay.initial_kpa is None:
        return np.asarray((clay.mv_per_kpa * gained_kpa).sum(axis=1))
    return np.asarray(np.log1p(gained_kpa / clay.initial_kpa).sum(axis=1))


def _creep(rng: np.random.Generator, days: Floats, share: Floats) -> Floats:
    """Secondary compression of 3 to 10% of the primary for each tenfold of time."""
    reference_days = days[(share > 0.9).argmax(axis=1)][:, None]
    return np.asarray(rng.uniform(0.03, 0.10) * share * np.log10(1 + days / reference_days))


def _draw_survey_days(rng: np.random.Generator) -> Floats:
    """Every 2 to 7 days: to a timetable, or whenever the crew is free."""
    regular = rng.random() < 0.5
    gaps = np.full(1500, rng.integers(2, 8)) if regular else rng.integers(2, 8, 1500)
    days = np.append(0.0, gaps.cumsum())
    return days[days < _LAST_DAY / 2]


def _draw_noise_mm(rng: np.random.Generator, days: Floats, plates: int) -> Floats:
    """1 to 5 mm, correlated from one survey to the next, and partly shared by all plates."""
    carried, shared = rng.uniform(0.2, 0.8), rng.uniform(0.1, 0.6)
    noise = rng.normal(size=(plates + 1, len(days)))
    for i in range(1, len(days)):
        noise[:, i] = carried * noise[:, i - 1] + math.sqrt(1 - carried**2) * noise[:, i]
    return rng.uniform(1, 5) * (math.sqrt(shared) * noise[0] + math.sqrt(1 - shared) * noise[1:])
