"""Simulated preloading zones whose true settlement is known.

Each plate stands on its own column of clay, which benchmarks.clay consolidates. Units are m, kPa
and days; settlement is in mm.

A plain zone keeps exactly to the theory. A `realistic` one has the same site, loads and surveys,
but settles in fits and swings with the seasons, as the real records do. Half of those also creep.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.signal import lfilter

from benchmarks.clay import Clay, Isotaches, consolidate, consolidate_with_creep
from settlewatch.days import DAYS_PER_YEAR, Floats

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
        primary_mm: The part of `true_mm` that is not creep. Over `final_mm` it is the true U.
        soil: None unless the clay has isotache creep.
        excess_kpa: The mean excess pore pressure under the first plate, by day and cell.
    """

    ground: str
    ramps: tuple[tuple[float, float, float], ...]
    days: Floats
    true_mm: Floats
    final_mm: Floats
    survey_days: Floats
    read_mm: Floats
    fill_m: Floats
    primary_mm: Floats
    soil: Isotaches | None
    excess_kpa: Floats
    thickness_m: float

    @property
    def full_load_day(self) -> float:
        return self.ramps[-1][1]

    def true_at(self, day: float) -> Floats:
        """Each plate's true settlement in mm."""
        return np.array([np.interp(day, self.days, plate) for plate in self.true_mm])


def simulate_zone(
    ground: str, seed: int, *, realistic: bool = False, unload: tuple[float, float] | None = None
) -> SimulatedZone:
    """Draw a site, a loading programme and a survey crew, and run them.

    Args:
        realistic: Add fits and seasonal swings, and isotache creep if `creeps(seed)`.
        unload: The day on which load comes off, and the kPa that stay. Only for a zone with
            isotache creep, since the other clays have no law for swelling.
    """
    rng = np.random.default_rng([seed, (*GROUNDS, CREEP).index(ground)])
    # A stream of its own, so that the site is the plain zone's.
    extra = np.random.default_rng([seed, (*GROUNDS, CREEP).index(ground), 1])
    plates = int(rng.integers(4, 16))
    ramps = _draw_ramps(rng)
    load_kpa = sum(kpa for _, _, kpa in ramps)
    clay = _draw_clay(rng, ground, plates)
    soil = _draw_isotaches(extra) if realistic and creeps(seed) else None
    days = _time_steps(ramps[-1][1])
    if unload:
        if soil is None:
            raise ValueError("Only a realistic zone that creeps can be unloaded.")
        days = np.union1d(days, unload[0] + np.append(0, np.geomspace(0.25, 300, 40)))
    applied_kpa = _applied_kpa(ramps, days)
    if unload:
        applied_kpa[days > unload[0]] = unload[1]
    pace = _draw_pace(extra, days, plates) if realistic else np.ones((plates, len(days)))
    if soil:
        if clay.initial_kpa is None:
            clay = replace(clay, initial_kpa=_draw_initial_kpa(extra, clay.cell_m))
        share, primary_share, excess_kpa = consolidate_with_creep(
            clay, soil, days, applied_kpa, pace
        )
    else:
        share, excess_kpa = consolidate(clay, days, applied_kpa, pace)
        primary_share = share
    primary_mm = _log_uniform(rng, 250, 2500) * rng.lognormal(0, 0.25, (plates, 1))
    immediate = rng.uniform(0, 0.2) * rng.uniform(0.7, 1.3, (plates, 1))
    # Immediate settlement is shear, which unloading does not undo.
    placed = immediate * _applied_kpa(ramps, days) / load_kpa
    true_mm = primary_mm * (share + placed)
    if ground == CREEP:
        true_mm += primary_mm * _creep(rng, days, share)
    survey_days = _draw_survey_days(rng)
    read_mm = np.array([np.interp(survey_days, days, plate) for plate in true_mm])
    read_mm += _draw_noise_mm(rng, survey_days, plates)
    if realistic:
        read_mm += _draw_swing_mm(extra, survey_days, plates)
    fill_m = (
        np.interp(survey_days, days, applied_kpa) if unload else _applied_kpa(ramps, survey_days)
    )
    fill_m = fill_m / FILL_KPA_PER_M + rng.normal(0, 0.02, read_mm.shape)
    return SimulatedZone(
        ground=ground,
        ramps=ramps,
        days=days,
        true_mm=true_mm,
        final_mm=(primary_mm * (1 + immediate))[:, 0],
        survey_days=survey_days,
        read_mm=np.round(read_mm, 1),
        fill_m=np.round(np.maximum(fill_m, 0), 2),
        primary_mm=primary_mm * (primary_share + placed),
        soil=soil,
        excess_kpa=excess_kpa,
        thickness_m=float(clay.cell_m[0].sum()),
    )


def creeps(seed: int) -> bool:
    """Whether a realistic zone creeps. Seeds go in pairs, so that odd and even ones both do."""
    return seed % 4 >= 2


def _time_steps(full_load_day: float) -> Floats:
    return np.concatenate(
        [
            np.arange(0, full_load_day + 100, 0.5),
            np.geomspace(100, _LAST_DAY, 400) + full_load_day,
            np.geomspace(1.1 * _LAST_DAY, 30_000, 20),
        ]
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


def _draw_clay(rng: np.random.Generator, ground: str, plates: int) -> Clay:
    depth = (np.arange(_CELLS) + 0.5) / _CELLS
    ones = np.ones((plates, _CELLS))
    speed = rng.lognormal(0, rng.uniform(0.05, 0.25), (plates, 1)) * ones
    if rng.random() < 0.2:
        speed[0] /= rng.uniform(1.3, 2)  # A soft pocket, or drains that were badly installed.
    thickness_m = rng.uniform(6, 20)
    cell_m = thickness_m / _CELLS * ones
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
        initial_kpa = _draw_initial_kpa(rng, cell_m)
        cc_over_ck = rng.uniform(1.2, 2.0)
        beta, cv = 1.5 * beta, 1.5 * cv
    return Clay(cell_m, mv, cv, beta, drained_base, initial_kpa, cc_over_ck)


def _draw_initial_kpa(rng: np.random.Generator, cell_m: Floats) -> Floats:
    """The effective stress before loading: a crust's weight, and 5 kPa for each metre of clay."""
    return rng.uniform(15, 40) + 5 * cell_m * (np.arange(_CELLS) + 0.5)


def _draw_isotaches(rng: np.random.Generator) -> Isotaches:
    """An inorganic clay, lightly overconsolidated."""
    return Isotaches(rng.uniform(0.03, 0.05), rng.uniform(0.08, 0.2), rng.uniform(1.2, 1.5))


def _draw_pace(rng: np.random.Generator, days: Floats, plates: int) -> Floats:
    """Fits: drainage varies by 2 to 30% over 10 to 40 days, half of it over the whole zone."""
    sd, carried = _log_uniform(rng, 0.02, 0.3), math.exp(-1 / rng.uniform(10, 40))
    shocks = rng.normal(0, sd * math.sqrt((1 - carried**2) / 2), (plates + 1, _LAST_DAY))
    daily = lfilter([1], [1, -carried], shocks[0] + shocks[1:])
    return np.exp([np.interp(days, np.arange(_LAST_DAY), row, right=0) for row in daily])


def _draw_swing_mm(rng: np.random.Generator, days: Floats, plates: int) -> Floats:
    """The ground rises and falls with the seasons, by 1 to 20 mm from crest to trough."""
    phase = 2 * np.pi * (days / DAYS_PER_YEAR + rng.random())
    return _log_uniform(rng, 0.5, 10) * rng.uniform(0.7, 1.3, (plates, 1)) * np.sin(phase)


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
