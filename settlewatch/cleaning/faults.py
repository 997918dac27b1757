"""Search a zone's records for faults: each on its own, and then against its neighbours."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from settlewatch.cleaning.expectation import Ground, ground_of, heaving, survey_variances
from settlewatch.cleaning.guides import guides_of
from settlewatch.cleaning.noise import Noise, median, noise_of
from settlewatch.cleaning.panel import Indices, Panel
from settlewatch.cleaning.search import Search, limits_of
from settlewatch.cleaning.spells import Mask
from settlewatch.cleaning.trend import BEND, FREE, SPIKE, STEP, Curves, Trials, try_faults
from settlewatch.days import Floats

# Standard deviations for a spike, a step and a bend. A step moves every later reading.
_ALONE_SD, _GUIDED_SD = (3.1, 4.3, 3.7), (3.5, 4.3, 3.7)
_ALONE_DRIFT, _GUIDED_DRIFT = 0.05, 0.03
# How much of the ground's freedom a plate keeps beside its guide: a close one, and a loose one.
_LOOSENESS = 0.05, 0.25
# A plate is fast where it moves this many times its noise from one reading to the next.
_FAST_SD = 8
_PLAIN_SD = 8
# Plates share a sudden lift's immediate settlement less evenly than what follows it.
_JUMP_SPREAD = 0.25
# Rods come in half metres. No knock is this large, so a larger step is a change of rod.
ROD_LENGTH_MM, ROD_MM = 500.0, 400.0


@dataclass(frozen=True)
class Faults:
    """One plate's: a row for each of SPIKE, STEP and BEND, and a column for each reading.

    Attributes:
        size: Positive downward. Where nothing was found, the size that such a fault would have.
        doubt: Its standard deviation.
        guided: Sizes are over and above what the neighbours did.
    """

    found: Mask
    size: Floats
    doubt: Floats
    guided: bool = False


@dataclass(frozen=True)
class Alone:
    """The outcome of searching each record on its own."""

    faults: list[Faults]
    noise: Noise
    ground: Ground
    search: Search


def search_alone(panel: Panel) -> Alone:
    given = np.zeros((3, *panel.days.shape), dtype=bool)
    given[STEP] = panel.stepped & (panel.remaining >= 0)
    curves, plates = Curves.of(panel, panel.settlement_mm[None]), np.arange(len(panel.counts))

    def begin(mended_mm: Floats) -> tuple[Noise, Ground, Search]:
        noise = noise_of(panel, mended_mm)
        ground = ground_of(panel, mended_mm, noise)
        variances = survey_variances(panel, noise, _ALONE_DRIFT) + ground.variances
        limits = limits_of(panel, noise, _ALONE_SD)
        return (
            noise,
            ground,
            Search(curves, variances, limits, heaving(panel, ground, noise), given),
        )

    noise, ground, search = begin(panel.settlement_mm)
    search.add_faults(plates)
    if search.found[:BEND].any():
        # Faults inflate the noise and hide smaller ones, so look again without them.
        first = search
        noise, ground, search = begin(panel.without(first.sizes()[0] * first.found))
        search.limits *= _surprise(panel, first.trials, first.variances, ground, plates)
        search.review(first.found)
        search.add_faults(plates)
    return Alone(_each_plate(panel, search, guided=False), noise, ground, search)


def search_together(
    panel: Panel, alone: Alone, groups: Sequence[Indices], excused: Mask
) -> list[Faults]:
    """A plate that its neighbours describe better than a smooth curve does is tested on them.

    `excused` marks what whole surveys account for, which is allowed for and not reported.
    """
    guides = guides_of(_sound(panel, alone.search, excused), groups, median(alone.noise.plate_mm))
    apart_mm = panel.settlement_mm - guides.expected_mm
    curves = Curves.of(panel, np.array([apart_mm, *guides.leeway_mm]))
    noise = noise_of(panel, apart_mm)
    survey = survey_variances(panel, noise, _GUIDED_DRIFT)
    survey[STEP] += (_JUMP_SPREAD * _jumps_mm(panel, guides.expected_mm)) ** 2
    limits = limits_of(panel, noise, _GUIDED_SD)
    found = alone.search.found
    choices = [survey + share**2 * alone.ground.variances for share in _LOOSENESS]
    trials = [try_faults(curves, np.where(found, FREE, variances)) for variances in choices]
    costs = np.array([_cost(trial, limits) for trial in (*trials, alone.search.trials)])
    # The group's verdict steadies each plate's, which a fault of its own may sway.
    choice = np.full(len(panel.counts), len(choices))
    for group in groups:
        own = costs[:, group]
        choice[group] = (own + np.median(own - own[-1], axis=1, keepdims=True)).argmin(axis=0)
    plates = np.flatnonzero(choice < len(choices))
    if not len(plates):
        return alone.faults
    tight = (choice == 0)[:, None]
    variances = np.where(tight, *choices)
    close, loose = trials
    trial = close._replace(
        pull=np.where(tight, close.pull, loose.pull),
        weight=np.where(tight, close.weight, loose.weight),
    )
    limits *= _surprise(panel, trial, variances, alone.ground, plates)
    search = Search(curves, variances, limits, alone.search.heaving, alone.search.given | excused)
    search.review(found & (choice < len(choices))[:, None])
    search.add_faults(plates)
    search.found &= ~excused
    together = _each_plate(panel, search, guided=True)
    return [together[p] if p in plates else own for p, own in enumerate(alone.faults)]


def _jumps_mm(panel: Panel, curves_mm: Floats) -> Floats:
    """Under a lift, how much further each reading moved than the rates on either side of it."""
    rates, jumps_mm = np.diff(curves_mm) / panel.gaps_days, np.zeros(curves_mm.shape)
    beside = np.maximum(rates[:, :-2], rates[:, 2:])
    jumps_mm[:, 2:-1] = np.maximum(rates[:, 1:-1] - beside, 0) * panel.gaps_days[:, 1:-1]
    return jumps_mm * panel.spells.lifting


def _sound(panel: Panel, search: Search, excused: Mask) -> Panel:
    """Without the faults that need no second opinion.

    Left in the guides, a fault that most plates share would vanish, and show on the others instead.
    """
    size, doubt = search.sizes()
    plain = ~(panel.spells.may_be_lifting | panel.spells.turning) | (np.abs(size) > ROD_MM)
    plain[SPIKE] |= np.abs(size[SPIKE]) > _PLAIN_SD * doubt[SPIKE]
    plain[STEP] |= (size[STEP] < 0) | panel.logged | panel.stepped
    return replace(panel, settlement_mm=panel.without(size * (search.found & plain & ~excused)))


def _cost(trials: Trials, limits: Floats) -> Floats:
    """Each plate's, allowing for one more fault."""
    excess = trials.pull**2 / trials.weight - limits**2
    return np.asarray(trials.cost - np.maximum(excess.max(axis=(0, 2)), 0))


def _surprise(
    panel: Panel, trials: Trials, variances: Floats, ground: Ground, plates: Indices
) -> Floats:
    """How much rougher than expected these plates are as a whole, when fast and when slow."""
    squares = np.minimum(trials.pull**2 / trials.weight, 9)
    tested = np.zeros(squares.shape, dtype=bool)
    tested[:, plates] = trials.weight[:, plates] > 1e-7
    fast = np.zeros(panel.days.shape, dtype=bool)
    moves_mm = np.abs(ground.rates) * panel.gaps_days
    fast[:, 1:] = moves_mm > _FAST_SD * np.sqrt(variances[SPIKE, :, 1:])

    def among(counted: Mask) -> Floats:
        # Ten readings that are just as expected steady a small count.
        mean = ((squares * counted).sum(axis=(1, 2)) + 10) / (counted.sum(axis=(1, 2)) + 10)
        return np.asarray(np.sqrt(np.maximum(mean, 1))[:, None, None])

    return np.where(fast, among(tested & fast), among(tested & ~fast))


def _each_plate(panel: Panel, search: Search, guided: bool) -> list[Faults]:
    found, (size, doubt) = search.found.copy(), search.sizes()
    return [
        Faults(found[:, plate, :count], size[:, plate, :count], doubt[:, plate, :count], guided)
        for plate, count in enumerate(panel.counts.tolist())
    ]
