"""Errors of writing down, which must not be taken for movement of the rod or of the ground."""

import numpy as np

from settlewatch.cleaning import messages
from settlewatch.cleaning.constants import (
    CLERICAL_DROP_MM,
    CLERICAL_RISE_MM,
    FLIP_TOLERANCE,
    LEAST_FLIPS,
    ROD_LENGTH_MM,
    UNIT_GAIN_SHARE,
    UNIT_JUMP,
    UNIT_RATE_FACTOR,
    UNIT_READINGS,
    UNIT_TOLERANCE_MM,
)
from settlewatch.cleaning.noise import median
from settlewatch.cleaning.repeats import outliers_within_surveys
from settlewatch.cleaning.working_plate import WorkingPlate
from settlewatch.days import Floats

# What people type for "no reading", then Campbell loggers' codes and a 16-bit logger's.
_NO_DATA = np.array(
    [0, 9.999, 888.8, 8888, 6999, 7999, 32767, 32768]
    + [round(10**digits - 0.1**decimals, decimals) for digits in (2, 3, 4) for decimals in range(4)]
)
_UNIT_FACTORS = 10.0, 25.4, 100.0, 1000.0


def correct_clerical_errors(plate: WorkingPlate) -> None:
    """Flag no-data codes, conflicts within a survey and a changed unit; correct flipping levels."""
    moves_mm = np.diff(plate.read_mm)
    jumps = len(moves_mm) > 0 and (
        moves_mm.min() < -CLERICAL_RISE_MM or moves_mm.max() > CLERICAL_DROP_MM
    )
    if jumps:
        _set_aside_no_data(plate)
    if np.count_nonzero(plate.flag == "") > len(plate.rows):
        _set_aside_conflicts(plate)
    plate.take_first_usable_level_as_datum()
    if jumps and len(plate.rows) > 3:
        _set_aside_other_unit(plate)
        _take_out_flips(plate)


def _set_aside_no_data(plate: WorkingPlate) -> None:
    """Flag codes such as -9999 or 0 that lie well outside the readings on either side."""
    raw, rows = plate.raw, np.flatnonzero(plate.flag == "")
    is_level = ~np.isnan(raw.level_m[rows])
    written = np.where(is_level, raw.level_m[rows], raw.settlement_mm[rows])
    # The column may have been in mm, cm or m.
    scales = np.where(is_level[:, None], 1.0, [1.0, 10.0, 1000.0])
    matches = np.isin(np.abs(written[:, None] / scales).round(3), _NO_DATA)
    is_code = np.asarray(matches.any(axis=1))
    others = np.flatnonzero(~is_code)
    if not len(others):
        return
    is_code[: others[0]] &= is_level[: others[0]] | (written[: others[0]] != 0)  # a true zero
    values_mm, at = plate.read_mm[rows], others.searchsorted(np.arange(len(rows)))
    before_mm, after_mm = (values_mm[others.take(i, mode="clip")] for i in (at - 1, at))
    least_mm = np.minimum(before_mm, after_mm) - np.where(
        at == 0, CLERICAL_DROP_MM, CLERICAL_RISE_MM
    )
    most_mm = np.maximum(before_mm, after_mm) + np.where(
        at == len(others), CLERICAL_DROP_MM, CLERICAL_RISE_MM
    )
    # A zero from which the readings carry on is a re-zeroed plate.
    is_code &= is_level | (written != 0) | (after_mm > before_mm - CLERICAL_RISE_MM)
    is_code &= ((values_mm < least_mm) | (values_mm > most_mm)) & ~plate.trusted[rows]
    if is_code.any():
        first = int(is_code.argmax())
        code = written[first] / scales[first, matches[first].argmax()]
        plate.flag[rows[is_code]] = "no_data"
        plate.findings.append(messages.no_data(plate.name, raw.days[rows[first]], code))
        plate.select()


def _set_aside_conflicts(plate: WorkingPlate) -> None:
    """Readings of one survey that agree are averaged; the others are flagged."""
    rows = np.flatnonzero(plate.flag == "")
    days = plate.raw.days[rows]
    outlying, plate.swing_mm = outliers_within_surveys(
        days, (plate.read_mm + plate.offset_mm)[rows]
    )
    has_duplicate = np.isin(days, days[~outlying])
    flags = np.where(has_duplicate, "duplicate", "spike").astype(object)
    flags[days > days[~outlying][-1]] = "unconfirmed"
    outlying &= has_duplicate | ~plate.trusted[rows]
    plate.flag[rows[outlying]] = flags[outlying]
    plate.select()


def _set_aside_other_unit(plate: WorkingPlate) -> None:
    """Flag the readings from where they carry on the curve only if multiplied by 10, 100 or so."""
    levels_m = plate.raw.level_m[plate.rows]
    signed_mm = plate.read_mm[plate.rows] if np.isnan(levels_m).any() else 1000 * levels_m
    written_mm = np.abs(signed_mm)
    ratios = written_mm[1:] / np.maximum(written_mm[:-1], 1e-9)
    jumps = np.flatnonzero((ratios > UNIT_JUMP) | (ratios < 1 / UNIT_JUMP)) + 1
    explained = plate.marked(plate.explained | plate.logged | plate.trusted)
    for at in jumps[(jumps >= 2) & ~explained[jumps] & ~np.isin(jumps - 1, jumps)].tolist():
        end = int(min(jumps[jumps > at], default=len(written_mm)))
        # While load goes on, a plate may truly settle ten times what it had.
        start_day = plate.load.start_day
        may_grow = np.isnan(levels_m).any() and (
            start_day is None or plate.days[at - 2] < start_day
        )
        if end - at < 2 or (ratios[at - 1] > 1 and may_grow):
            continue
        factor = _unit_factor(plate.days[:end], written_mm[:end], at)
        if factor and not _is_rod_change(signed_mm[:end], at, factor):
            plate.set_aside(slice(at, end), "other_unit")
            lasting = end == len(written_mm)
            plate.findings.append(
                messages.changed_unit(plate.name, plate.days[at], factor, lasting)
            )
            plate.select()
            return


def _unit_factor(days: Floats, written_mm: Floats, at: int) -> float | None:
    """The ratio of units that makes the next few readings from `at` carry on from those before."""
    last_mm, ahead_days = written_mm[at - 1], days[at : at + 4] - days[at - 1]
    rate = abs(last_mm - written_mm[at - 2]) / (days[at - 1] - days[at - 2])
    for factor in (f**power for f in _UNIT_FACTORS for power in (1, -1)):
        gains_mm = np.abs(written_mm[at : at + 4] / factor - last_mm)
        allowed_mm = UNIT_RATE_FACTOR * rate * ahead_days + UNIT_TOLERANCE_MM
        if (
            (gains_mm <= allowed_mm).all()
            and gains_mm[0] < UNIT_GAIN_SHARE * last_mm
            and last_mm > CLERICAL_RISE_MM
        ):
            return float(factor)
    return None


def _is_rod_change(written_mm: Floats, at: int, factor: float) -> bool:
    """True if a jump of about `factor` times is better explained by a change of rod.

    A new unit keeps the sign and scales the increments. A new rod adds its length and leaves them.
    """
    before_mm, after_mm = written_mm[at - 1 : at + 1]
    if before_mm * after_mm < 0:
        return True
    earlier_mm = median(np.abs(np.diff(written_mm[:at][-UNIT_READINGS:])))
    later_mm = median(np.abs(np.diff(written_mm[at:][:UNIT_READINGS])))
    rods = round((after_mm - before_mm) / ROD_LENGTH_MM)
    off_mm = abs(after_mm - before_mm - rods * ROD_LENGTH_MM)
    fits_a_rod = rods != 0 and off_mm <= UNIT_RATE_FACTOR * earlier_mm + UNIT_TOLERANCE_MM
    # The square root lies halfway, on a log scale, between unscaled and scaled increments.
    halfway_mm = earlier_mm * factor**0.5
    return bool(fits_a_rod and (later_mm < halfway_mm if factor > 1 else later_mm > halfway_mm))


def _take_out_flips(plate: WorkingPlate) -> None:
    """Correct a level that jumps to and fro by one amount, as when two targets are in use."""
    moves_mm = np.diff(plate.values_mm)
    rises_mm = -moves_mm[moves_mm < -CLERICAL_RISE_MM]
    if 2 * len(rises_mm) + 1 < LEAST_FLIPS:
        return
    size_mm = median(rises_mm)
    at = np.flatnonzero(np.abs(np.abs(moves_mm) - size_mm) < FLIP_TOLERANCE * size_mm)
    signs = np.sign(moves_mm[at])
    if len(at) < LEAST_FLIPS or (signs[1:] == signs[:-1]).any():
        return
    # Settlement adds to the drops what it takes from the rises.
    size_mm = round((size_mm + median(moves_mm[at][signs > 0])) / 2, 1)
    for flip, sign in zip(at.tolist(), signs.tolist(), strict=True):
        plate.take_out_step(flip + 1, sign * size_mm)
    day = plate.days[at[0] + 1]
    plate.findings.append(messages.two_heights(plate.name, day, signs[0] * size_mm))
    plate.select()
