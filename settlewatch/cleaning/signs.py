"""Settlement positive downward, whichever way the surveyors wrote it."""

from collections.abc import Sequence

import numpy as np

from settlewatch.cleaning.constants import HEAVE_SHARE, SIGN_MM
from settlewatch.cleaning.noise import median
from settlewatch.cleaning.plates import RawPlate
from settlewatch.days import Floats


def downward_mm(plates: Sequence[RawPlate]) -> list[Floats]:
    """Each plate's readings as settlement. Levels count from the first level."""
    values = [_one_convention(plate) for plate in plates]
    travels_mm = np.array(
        [_travel_mm(v[~p.sign_known]) for p, v in zip(plates, values, strict=True)]
    )
    signs = np.where(travels_mm < 0, -1.0, 1.0)
    if len(plates) > 2 and signs.min() != signs.max():
        files = np.array([plate.source[-1] for plate in plates])
        for i, travel_mm in enumerate(travels_mm):
            beside = travels_mm[(files == files[i]) & (travels_mm != 0)]
            if len(beside) > 2 and abs(travel_mm) < HEAVE_SHARE * abs(usual := median(beside)):
                signs[i] = np.sign(usual)
    return [
        _with_levels(plate, np.where(plate.sign_known, value, sign * value))
        for plate, value, sign in zip(plates, values, signs, strict=True)
    ]


def _travel_mm(values_mm: Floats) -> float:
    """How far the plate has gone, in the file's own sign."""
    values_mm = values_mm[~np.isnan(values_mm)]
    if not len(values_mm):
        return 0.0
    if values_mm.min() >= 0 or values_mm.max() <= 0:
        return median(values_mm) or float(values_mm.mean())
    # A rod extension can carry the values across zero, so go by where and how they set out.
    start_mm, trend_mm = median(values_mm[:3]), _trend_mm(values_mm)
    return start_mm if abs(start_mm) > max(abs(trend_mm), SIGN_MM) else trend_mm or start_mm


def _trend_mm(values_mm: Floats) -> float:
    """The sum of the increments, with the largest cut down: they may be faults."""
    steps_mm = np.diff(values_mm)
    if not len(steps_mm):
        return 0.0
    most_mm = np.sort(np.abs(steps_mm))[(len(steps_mm) - 1) * 3 // 4]
    return float(steps_mm.clip(-most_mm, most_mm).sum())


def _one_convention(plate: RawPlate) -> Floats:
    """Where some files write settlement as positive and others as negative, drop the sign."""
    values_mm = plate.settlement_mm
    up, down = ((sign * values_mm > SIGN_MM) & ~plate.sign_known for sign in (1, -1))
    if not up.any() or not down.any() or np.isin(plate.source[up], plate.source[down]).any():
        return values_mm
    if _trend_mm(values_mm[up]) > 0 > _trend_mm(values_mm[down]):
        turned = np.isin(plate.source, plate.source[down]) & ~plate.sign_known
        return np.where(turned, -values_mm, values_mm)
    return values_mm


def _with_levels(plate: RawPlate, settlement_mm: Floats) -> Floats:
    levelled = np.isnan(settlement_mm)
    if not levelled.any():
        return settlement_mm
    days, sunk_mm = (
        plate.days[levelled],
        1000 * (plate.level_m[levelled][0] - plate.level_m[levelled]),
    )
    known_days, known_mm = plate.days[~levelled], settlement_mm[~levelled]
    if len(known_days) and known_days[0] <= days[-1]:
        sunk_mm += _link_mm(known_days, known_mm, days, sunk_mm)
    settlement_mm[levelled] = sunk_mm.round(6)
    return settlement_mm


def _link_mm(known_days: Floats, known_mm: Floats, days: Floats, sunk_mm: Floats) -> float:
    """The offset that puts a plate's levels on the datum of its settlement readings."""
    within = (days >= known_days[0]) & (days <= known_days[-1])
    if within.any():
        return median(np.interp(days[within], known_days, known_mm) - sunk_mm[within])
    if days[0] < known_days[0]:
        return median(known_mm - np.interp(known_days, days, sunk_mm))
    earlier = max(len(known_days) - 4, 0)
    span_days = max(known_days[-1] - known_days[earlier], 1.0)
    rate_mm_per_day = max(known_mm[-1] - known_mm[earlier], 0.0) / span_days
    return float(known_mm[-1] + rate_mm_per_day * (days[0] - known_days[-1]))
