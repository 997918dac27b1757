"""Search a zone's records for faults: each on its own, and then against its neighbours."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from settlewatch.cleaning.constants import (
    ALONE_RATE_NOISE,
    ALONE_SD,
    CLEAR_SPIKE_SD,
    FAST_SD,
    GROUND_SHARES,
    JUMP_SPREAD,
    LEAST_ROD_MM,
    MOST_Z_SQUARED,
    PRIOR_READINGS,
    RELATIVE_RATE_NOISE,
    RELATIVE_SD,
)
from settlewatch.cleaning.least_squares import (
    BEND,
    FREE,
    SPIKE,
    STEP,
    Curves,
    FaultTests,
    fault_tests,
)
from settlewatch.cleaning.load_phases import Mask
from settlewatch.cleaning.neighbours import neighbour_curves
from settlewatch.cleaning.noise import Noise, median, noise_of
from settlewatch.cleaning.panel import Indices, Panel
from settlewatch.cleaning.search import Search, limits_of
from settlewatch.cleaning.variances import Ground, ground_of, heaving, survey_variances
from settlewatch.days import Floats


@dataclass(frozen=True)
class Faults:
    """One plate's: a row for each of SPIKE, STEP and BEND, and a column for each reading.

    Attributes:
        size: Positive downward. Where nothing was found, the size that such a fault would have.
        sd: Its standard deviation.
        relative: Sizes are over and above what the neighbours did.
    """

    found: Mask
    size: Floats
    sd: Floats
    relative: bool = False


@dataclass(frozen=True)
class AloneResult:
    """The outcome of searching each record on its own."""

    faults: list[Faults]
    noise: Noise
    ground: Ground
    search: Search


def search_alone(panel: Panel) -> AloneResult:
    """Test each record against a smooth curve through its own readings."""
    given = np.zeros((3, *panel.days.shape), dtype=bool)
    given[STEP] = panel.stepped & (panel.remaining >= 0)
    curves, plates = Curves.of(panel, panel.settlement_mm[None]), np.arange(len(panel.counts))

    def begin(corrected_mm: Floats) -> tuple[Noise, Ground, Search]:
        noise = noise_of(panel, corrected_mm)
        ground = ground_of(panel, corrected_mm, noise)
        variances = survey_variances(panel, noise, ALONE_RATE_NOISE) + ground.variances
        limits = limits_of(panel, noise, ALONE_SD)
        rose = heaving(panel, ground, noise)
        search = Search(curves, variances=variances, limits=limits, heaving=rose, given=given)
        return noise, ground, search

    noise, ground, search = begin(panel.settlement_mm)
    search.add_faults(plates)
    if search.found[:BEND].any():
        # Faults inflate the noise and hide smaller ones, so look again without them.
        first = search
        noise, ground, search = begin(panel.without(first.sizes()[0] * first.found))
        search.limits *= _overdispersion(panel, first.tests, first.variances, ground, plates)
        search.review(first.found)
        search.add_faults(plates)
    return AloneResult(_each_plate(panel, search, relative=False), noise, ground, search)


def search_against_neighbours(
    panel: Panel, alone: AloneResult, groups: Sequence[Indices], survey_wide: Mask
) -> list[Faults]:
    """A plate that its neighbours describe better than a smooth curve does is tested on them.

    `survey_wide` marks what whole surveys account for, which is allowed for and not reported.
    """
    neighbours = neighbour_curves(
        _without_clear_faults(panel, alone.search, survey_wide),
        groups,
        median(alone.noise.plate_mm),
    )
    relative_mm = panel.settlement_mm - neighbours.expected_mm
    curves = Curves.of(panel, np.array([relative_mm, *neighbours.basis_mm]))
    noise = noise_of(panel, relative_mm)
    survey = survey_variances(panel, noise, RELATIVE_RATE_NOISE)
    survey[STEP] += (JUMP_SPREAD * _jumps_mm(panel, neighbours.expected_mm)) ** 2
    limits = limits_of(panel, noise, RELATIVE_SD)
    found = alone.search.found
    choices = [survey + share**2 * alone.ground.variances for share in GROUND_SHARES]
    tests = [fault_tests(curves, np.where(found, FREE, variances)) for variances in choices]
    deviances = np.array([_deviance(each, limits) for each in (*tests, alone.search.tests)])
    # The group's median steadies each plate's, which a fault of its own may sway.
    choice = np.full(len(panel.counts), len(choices))
    for group in groups:
        own = deviances[:, group]
        choice[group] = (own + np.median(own - own[-1], axis=1, keepdims=True)).argmin(axis=0)
    plates = np.flatnonzero(choice < len(choices))
    if not len(plates):
        return alone.faults
    tight = (choice == 0)[:, None]
    variances = np.where(tight, *choices)
    close, loose = tests
    chosen = close._replace(
        score=np.where(tight, close.score, loose.score),
        information=np.where(tight, close.information, loose.information),
    )
    limits *= _overdispersion(panel, chosen, variances, alone.ground, plates)
    search = Search(
        curves,
        variances=variances,
        limits=limits,
        heaving=alone.search.heaving,
        given=alone.search.given | survey_wide,
    )
    search.review(found & (choice < len(choices))[:, None])
    search.add_faults(plates)
    search.found &= ~survey_wide
    together = _each_plate(panel, search, relative=True)
    return [together[p] if p in plates else own for p, own in enumerate(alone.faults)]


def _jumps_mm(panel: Panel, curves_mm: Floats) -> Floats:
    """Under a lift, how much further each reading moved than the rates on either side of it."""
    rates, jumps_mm = np.diff(curves_mm) / panel.gaps_days, np.zeros(curves_mm.shape)
    beside = np.maximum(rates[:, :-2], rates[:, 2:])
    jumps_mm[:, 2:-1] = np.maximum(rates[:, 1:-1] - beside, 0) * panel.gaps_days[:, 1:-1]
    return jumps_mm * panel.phases.lifting


def _without_clear_faults(panel: Panel, search: Search, survey_wide: Mask) -> Panel:
    """The records less their unmistakable faults, from which to make the neighbours' curves.

    Left in, a fault that most plates share would vanish, and show on the others instead.
    """
    size, sd = search.sizes()
    clear = ~(panel.phases.may_be_lifting | panel.phases.load_changed) | (
        np.abs(size) > LEAST_ROD_MM
    )
    clear[SPIKE] |= np.abs(size[SPIKE]) > CLEAR_SPIKE_SD * sd[SPIKE]
    clear[STEP] |= (size[STEP] < 0) | panel.logged | panel.stepped
    return replace(panel, settlement_mm=panel.without(size * (search.found & clear & ~survey_wide)))


def _deviance(tests: FaultTests, limits: Floats) -> Floats:
    """Each plate's deviance, less what allowing for its clearest further fault would gain."""
    excess = tests.score**2 / tests.information - limits**2
    return np.asarray(tests.deviance - np.maximum(excess.max(axis=(0, 2)), 0))


def _overdispersion(
    panel: Panel, tests: FaultTests, variances: Floats, ground: Ground, plates: Indices
) -> Floats:
    """The factor on the limits, √max(mean z², 1), taken apart for fast and slow readings."""
    squares = np.minimum(tests.score**2 / tests.information, MOST_Z_SQUARED)
    tested = np.zeros(squares.shape, dtype=bool)
    tested[:, plates] = tests.information[:, plates] > 1e-7
    fast = np.zeros(panel.days.shape, dtype=bool)
    moves_mm = np.abs(ground.rates) * panel.gaps_days
    fast[:, 1:] = moves_mm > FAST_SD * np.sqrt(variances[SPIKE, :, 1:])

    def among(counted: Mask) -> Floats:
        mean = ((squares * counted).sum(axis=(1, 2)) + PRIOR_READINGS) / (
            counted.sum(axis=(1, 2)) + PRIOR_READINGS
        )
        return np.asarray(np.sqrt(np.maximum(mean, 1))[:, None, None])

    return np.where(fast, among(tested & fast), among(tested & ~fast))


def _each_plate(panel: Panel, search: Search, relative: bool) -> list[Faults]:
    found, (size, sd) = search.found.copy(), search.sizes()
    return [
        Faults(found[:, plate, :count], size[:, plate, :count], sd[:, plate, :count], relative)
        for plate, count in enumerate(panel.counts.tolist())
    ]
