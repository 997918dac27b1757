"""Find the fewest spikes, steps and bends that leave a smooth record."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import maximum_filter1d, median_filter

from settlewatch.cleaning import noise
from settlewatch.cleaning.spells import Mask, Spells
from settlewatch.cleaning.trend import BEND, FREE, SPIKE, STEP, Trials, try_faults
from settlewatch.days import Floats

LEAST_READINGS = 4
# Standard deviations. A step needs most, since it moves every later reading.
_LIMITS = np.array([[3.1], [4.3], [3.7]])
_LOGGED_LIMIT = 3.0
_HEAVE_LIMIT = 1.5
_MOST_FAULTS = 200


@dataclass(frozen=True)
class Faults:
    """A row for each of SPIKE, STEP and BEND, and a column for each reading.

    Attributes:
        size: Positive downward. Where nothing was found, the size that such a fault would have.
        doubt: Its standard deviation.
    """

    found: Mask
    size: Floats
    doubt: Floats
    noise_mm: float


@dataclass(frozen=True)
class Search:
    """A record, and what is known of it. Each mask has a value for each reading.

    Attributes:
        logged: The surveyor noted a change to the plate.
        stepped: The engineer says that there is a step.
        trusted: The engineer says that the reading is good.
        pooled_noise_mm: The zone's typical noise, which steadies that of a short record.
        pooled_readings: How many readings that is worth.
    """

    days: Floats
    settlement_mm: Floats
    spells: Spells
    logged: Mask
    stepped: Mask
    trusted: Mask
    scatter_mm: Floats
    rounded_to_mm: float
    pooled_noise_mm: float
    pooled_readings: int

    def faults(self) -> Faults:
        found = np.zeros((3, len(self.days)), dtype=bool)
        found[STEP] = self.stepped
        faults = self._search(found, self.settlement_mm, self.scatter_mm, review=False)
        if not faults.found[:BEND].any():
            return faults
        # Faults inflate the noise and hide smaller ones, so look again without them.
        taken_mm = np.where(faults.found, faults.size, 0.0)
        mended_mm = self.settlement_mm - taken_mm[SPIKE] - taken_mm[STEP].cumsum()
        scatter_mm = noise.scatter_mm(self.days, mended_mm)
        return self._search(faults.found.copy(), mended_mm, scatter_mm, review=True)

    def _search(self, found: Mask, mended_mm: Floats, scatter_mm: Floats, review: bool) -> Faults:
        own_mm = noise.noise_mm(scatter_mm, self.rounded_to_mm)
        worth = len(scatter_mm) + self.pooled_readings
        pooled_mm = own_mm + (self.pooled_noise_mm - own_mm) * self.pooled_readings / worth
        noise_mm = min(max(pooled_mm, 0.8 * own_mm), 2 * own_mm)
        local_mm = noise.local_noise_mm(scatter_mm, noise_mm)
        variances, heaving = self._expectation(mended_mm, local_mm)
        limits = self._limits(worth)
        doubt = np.zeros(found.shape)

        def trial() -> Trials:
            return try_faults(self.days, self.settlement_mm, np.where(found, FREE, variances))

        def add_the_clearest(trials: Trials) -> bool:
            excess = trials.pull**2 / trials.weight - _eased(limits, heaving, found) ** 2
            excess[found] = -1
            best = np.unravel_index(excess.argmax(), excess.shape)
            if excess[best] > 0:
                found[best], doubt[best] = True, trials.weight[best] ** -0.5
            return bool(excess[best] > 0)

        if review:
            for kind, at in np.argwhere(found):
                found[kind, at] = False
                trials = trial()
                if kind == STEP and self.stepped[at]:
                    found[kind, at], doubt[kind, at] = True, trials.weight[kind, at] ** -0.5
                else:
                    add_the_clearest(trials)
        trials = trial()
        while found.sum() < min((len(self.days) - 2) // 2, _MOST_FAULTS) and add_the_clearest(
            trials
        ):
            trials = trial()
        size = np.where(found, trials.pull * FREE, trials.pull / trials.weight)
        return Faults(found, size, np.where(found, doubt, trials.weight**-0.5), noise_mm)

    def _expectation(self, mended_mm: Floats, noise_mm: Floats) -> tuple[Floats, list[int]]:
        """The variances of a sound record, and the readings that rose under a steady load."""
        count, spells = len(self.days), self.spells
        gaps = noise.gaps_days(self.days)
        rates = median_filter((mended_mm[1:] - mended_mm[:-1]) / gaps, 5, mode="mirror")
        speeds, spans = np.abs(rates), (gaps[:-1] + gaps[1:]) / 2
        rate_noise = noise_mm[1:-1] / spans
        # Consolidation slows quickly just after a change of load, and then by about 1% a day.
        slowing = np.minimum(spans * (0.6 / (spells.quiet_days[1:-1] + spans) + 0.012), 1.0)
        slowing[0] = max(slowing[0], 0.6)
        beside = np.concatenate([rates[:1], rates, rates[-1:]])
        change = np.abs(beside[3:] - beside[:-3])
        # That is the most to expect; a plate that is seen to slow gently gets less room.
        ahead = np.concatenate([rates[4:], rates[-1:].repeat(3)])[: count - 2]
        pace = np.minimum(
            (speeds[:-1] + speeds[1:]) / 2, 2 * np.abs(rates[:-1] - ahead) + 0.3 * speeds[1:]
        )
        bend = np.maximum(slowing * pace, (change - 2 * rate_noise) / 2.5)
        turns = spells.turning[1:-1] | spells.turning[2:]
        if turns.any():
            bend[turns] = np.maximum(bend, 0.5 * maximum_filter1d(speeds, 5)[1:])[turns]
        variances = np.zeros((3, count))
        variances[SPIKE] = noise_mm**2
        # Errors that linger from one survey to the next, and the unevenness of real ground.
        uneven = np.where(spells.lifting[1:], 0.06, 0.02) * speeds * gaps
        variances[STEP, 1:] = (0.4 * noise_mm[1:]) ** 2 + uneven**2
        variances[BEND, 1:-1] = bend**2 + (0.05 * rate_noise) ** 2
        rise_mm = np.minimum(rates, 0) * gaps - (self.settlement_mm[1:] - self.settlement_mm[:-1])
        heaving = np.flatnonzero((rise_mm > 5.5 * noise_mm[1:]) & ~spells.easing[1:]) + 1
        return variances, heaving.tolist()

    def _limits(self, readings_of_noise: int) -> Floats:
        limits = np.repeat(_LIMITS * (1 + 2 / (readings_of_noise + 2)), len(self.days), axis=1)
        # At either end, a step or a bend cannot be told from a spike.
        limits[STEP, :2] = limits[STEP, -1] = limits[BEND, :2] = limits[BEND, -2:] = np.inf
        limits[SPIKE, [0, -1]] *= 1.15  # these cost an alert, or a wait
        limits[STEP, 2:-1][self.logged[2:-1]] = _LOGGED_LIMIT
        limits[SPIKE, self.trusted] = np.inf
        return limits


def _eased(limits: Floats, heaving: list[int], found: Mask) -> Floats:
    """Loaded ground does not rise, so where it seems to, take the likeliest fault."""
    for at in heaving:
        suspects = [SPIKE, SPIKE, STEP], [at - 1, at, at]
        if not found[suspects].any():
            limits = limits.copy()
            limits[suspects] = np.where(np.isinf(limits[suspects]), np.inf, _HEAVE_LIMIT)
    return limits
