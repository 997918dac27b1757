"""Errors of writing down, which must not be taken for movement of the rod or of the ground."""

import numpy as np

from settlewatch.cleaning import messages
from settlewatch.cleaning.draft import Draft
from settlewatch.cleaning.noise import median
from settlewatch.cleaning.repeats import outliers_within_surveys
from settlewatch.days import Floats

# A record that never rises this much, nor drops the second figure, holds none of these errors.
_RISE_MM, _DROP_MM = 50.0, 300.0
# What people type for "no reading", then Campbell loggers' codes and a 16-bit logger's.
_NO_DATA = np.array(
    [0, 9.999, 888.8, 8888, 6999, 7999, 32767, 32768]
    + [round(10**digits - 0.1**places, places) for digits in (2, 3, 4) for places in range(4)]
)
_UNIT_FACTORS = 10.0, 25.4, 100.0, 1000.0
# Survey noise, and the rounding of a reading in whole centimetres.
_UNIT_TOLERANCE_MM = 15.0
# One or two misread staffs also leave and return, so a flip is the third time that it happens.
_LEAST_FLIPS = 5


def mend_clerical_errors(draft: Draft) -> None:
    """Flag no-data codes, conflicts within a survey and a changed unit; correct flipping levels."""
    moves_mm = np.diff(draft.read_mm)
    jumps = len(moves_mm) > 0 and (moves_mm.min() < -_RISE_MM or moves_mm.max() > _DROP_MM)
    if jumps:
        _set_aside_no_data(draft)
    if np.count_nonzero(draft.flag == "") > len(draft.rows):
        _set_aside_conflicts(draft)
    draft.take_first_usable_level_as_datum()
    if jumps and len(draft.rows) > 3:
        _set_aside_other_unit(draft)
        _take_out_flips(draft)


def _set_aside_no_data(draft: Draft) -> None:
    """A code is a value such as -9999 or 0, well outside the readings on either side of it."""
    raw, rows = draft.raw, np.flatnonzero(draft.flag == "")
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
    values_mm, at = draft.read_mm[rows], others.searchsorted(np.arange(len(rows)))
    before_mm, after_mm = (values_mm[others.take(i, mode="clip")] for i in (at - 1, at))
    least_mm = np.minimum(before_mm, after_mm) - np.where(at == 0, _DROP_MM, _RISE_MM)
    most_mm = np.maximum(before_mm, after_mm) + np.where(at == len(others), _DROP_MM, _RISE_MM)
    is_code &= ((values_mm < least_mm) | (values_mm > most_mm)) & ~draft.trusted[rows]
    if is_code.any():
        first = int(is_code.argmax())
        code = written[first] / scales[first, matches[first].argmax()]
        draft.flag[rows[is_code]] = "no_data"
        draft.findings.append(messages.no_data(draft.name, raw.days[rows[first]], code))
        draft.select()


def _set_aside_conflicts(draft: Draft) -> None:
    """Readings of one survey that agree are averaged; the others are flagged."""
    rows = np.flatnonzero(draft.flag == "")
    days = draft.raw.days[rows]
    odd, draft.swing_mm = outliers_within_surveys(days, (draft.read_mm + draft.offset_mm)[rows])
    rivalled = np.isin(days, days[~odd])
    flags = np.where(rivalled, "duplicate", "spike").astype(object)
    flags[days > days[~odd][-1]] = "unconfirmed"
    odd &= rivalled | ~draft.trusted[rows]
    draft.flag[rows[odd]] = flags[odd]
    draft.select()


def _set_aside_other_unit(draft: Draft) -> None:
    """Flag the readings from where they carry on the curve only if multiplied by 10, 100 or so."""
    levels_m = draft.raw.level_m[draft.rows]
    written_mm = np.abs(draft.read_mm[draft.rows] if np.isnan(levels_m).any() else 1000 * levels_m)
    ratios = written_mm[1:] / np.maximum(written_mm[:-1], 1e-9)
    jumps = np.flatnonzero((ratios > 5) | (ratios < 1 / 5)) + 1
    explained = draft.marked(draft.settled | draft.logged | draft.trusted)
    for at in jumps[(jumps >= 2) & ~explained[jumps] & ~np.isin(jumps - 1, jumps)].tolist():
        end = int(min(jumps[jumps > at], default=len(written_mm)))
        # While load goes on, a plate may truly settle ten times what it had.
        start_day = draft.load.start_day
        may_grow = np.isnan(levels_m).any() and (
            start_day is None or draft.days[at - 2] < start_day
        )
        if end - at < 2 or (ratios[at - 1] > 1 and may_grow):
            continue
        if factor := _unit_factor(draft.days[:end], written_mm[:end], at):
            draft.set_aside(slice(at, end), "other_unit")
            lasting = end == len(written_mm)
            draft.findings.append(
                messages.changed_unit(draft.name, draft.days[at], factor, lasting)
            )
            draft.select()
            return


def _unit_factor(days: Floats, written_mm: Floats, at: int) -> float | None:
    """The ratio of units that makes the next few readings from `at` carry on from those before."""
    last_mm, ahead_days = written_mm[at - 1], days[at : at + 4] - days[at - 1]
    rate = abs(last_mm - written_mm[at - 2]) / (days[at - 1] - days[at - 2])
    for factor in (f**power for f in _UNIT_FACTORS for power in (1, -1)):
        gains_mm = np.abs(written_mm[at : at + 4] / factor - last_mm)
        allowed_mm = 1.5 * rate * ahead_days + _UNIT_TOLERANCE_MM
        if (gains_mm <= allowed_mm).all() and gains_mm[0] < last_mm / 3 and last_mm > _RISE_MM:
            return float(factor)
    return None


def _take_out_flips(draft: Draft) -> None:
    """Correct a level that jumps to and fro by one amount, as when two targets are in use."""
    moves_mm = np.diff(draft.values_mm)
    rises_mm = -moves_mm[moves_mm < -_RISE_MM]
    if 2 * len(rises_mm) + 1 < _LEAST_FLIPS:
        return
    size_mm = median(rises_mm)
    at = np.flatnonzero(np.abs(np.abs(moves_mm) - size_mm) < size_mm / 4)
    signs = np.sign(moves_mm[at])
    if len(at) < _LEAST_FLIPS or (signs[1:] == signs[:-1]).any():
        return
    # Settlement adds to the drops what it takes from the rises.
    size_mm = round((size_mm + median(moves_mm[at][signs > 0])) / 2, 1)
    for flip, sign in zip(at.tolist(), signs.tolist(), strict=True):
        draft.take_out_step(flip + 1, sign * size_mm)
    day = draft.days[at[0] + 1]
    draft.findings.append(messages.two_heights(draft.name, day, signs[0] * size_mm))
    draft.select()
