"""Say what each of a plate's faults is, and mend those that are not the ground's doing."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from settlewatch.cleaning import messages
from settlewatch.cleaning.draft import Draft
from settlewatch.cleaning.faults import ROD_LENGTH_MM, ROD_MM, Faults
from settlewatch.cleaning.trend import SPIKE, STEP

_LEAST_STEP_MM = 5.0
_SMOOTH_MM = 10.0
_LONGEST_EXCURSION = 4


def explain(draft: Draft, faults: Faults, neighbours: Sequence[Draft]) -> None:
    spikes, steps = faults.found[SPIKE], faults.found[STEP]
    _set_aside_excursions(draft, faults)
    for at in np.flatnonzero(steps).tolist():
        _explain_step(draft, faults, at, neighbours)
    count = len(spikes)
    sound = np.flatnonzero(~spikes)
    for at in np.flatnonzero(spikes).tolist():
        if at > sound[-1]:
            draft.set_aside(at, "unconfirmed")
        elif at == 0:
            _explain_first(draft, float(faults.size[SPIKE, 0]), neighbours)
        elif faults.guided or not follows_the_load(draft, at):
            draft.set_aside(at, "spike")
    # The size of a step is known only from the readings after it.
    if draft.marked(draft.stepped)[-1]:
        draft.set_aside(count - 1, "unconfirmed")


def _set_aside_excursions(draft: Draft, faults: Faults) -> None:
    """A step that is undone within a few readings is a run of bad readings."""
    steps, size_mm, doubt_mm = faults.found[STEP], faults.size[STEP], faults.doubt[STEP]
    open_ = np.flatnonzero(steps & ~draft.marked(draft.settled | draft.logged)).tolist()
    for out, back in pairwise(open_):
        left_mm = abs(size_mm[out] + size_mm[back])
        within_mm = 3 * np.hypot(doubt_mm[out], doubt_mm[back]) + 0.1 * abs(size_mm[out])
        if (
            steps[out]
            and back - out <= _LONGEST_EXCURSION
            and left_mm < min(within_mm, abs(size_mm[out]))
        ):
            draft.set_aside(slice(out, back), "spike")
            steps[[out, back]] = False


def follows_the_load(draft: Draft, at: int) -> bool:
    """Beside a change of load, a reading that lies between its neighbours may well be true."""
    before_mm, own_mm, after_mm = draft.values_mm[at - 1 : at + 2]
    return bool(draft.spells.turning[at : at + 2].any() and before_mm <= own_mm <= after_mm)


def _is_alone(draft: Draft, at: int, drop_mm: float, neighbours: Sequence[Draft]) -> bool:
    """Whether other plates took the same lift, and dropped far less."""
    guided = draft.faults is not None and draft.faults.guided
    drops_mm = [
        -faults.size[SPIKE, 0] if index == 1 else faults.size[STEP, index]
        for other in neighbours
        if other is not draft and (faults := other.faults if guided else other.own_faults)
        if 0 < (index := int(other.days.searchsorted(draft.days[at] - 0.5))) < len(other.days)
        and other.days[index] < draft.days[at] + 0.5
        and other.spells.lifting[index]
    ]
    return len(drops_mm) > 1 and bool(np.sort(drops_mm)[len(drops_mm) * 2 // 3] < drop_mm / 3)


def _explain_first(draft: Draft, error_mm: float, neighbours: Sequence[Draft]) -> None:
    """The first level is the datum of all the others, and so is a first settlement of zero."""
    is_datum = abs(draft.values_mm[0]) < 1e-9
    is_lift = error_mm < 0 and draft.spells.lifting[1]
    if draft.marked(draft.settled)[1] or (
        is_lift and not _is_alone(draft, 1, -error_mm, neighbours)
    ):
        return
    draft.set_aside(0, "bad_first")
    if not is_datum or abs(error_mm) < _LEAST_STEP_MM:
        return
    # In a column of settlement, a jump down from zero is more likely the immediate settlement.
    if error_mm > 0 or not np.isnan(draft.raw.level_m[draft.rows[0]]):
        draft.offset_mm += error_mm
        draft.findings.append(messages.bad_first(draft.name, draft.days[0], error_mm))


def _explain_step(draft: Draft, faults: Faults, at: int, neighbours: Sequence[Draft]) -> None:
    size_mm, doubt_mm = float(faults.size[STEP, at]), float(faults.doubt[STEP, at])
    day, spells = float(draft.days[at]), draft.spells
    if abs(size_mm) >= ROD_MM and doubt_mm > _SMOOTH_MM:
        size_mm, doubt_mm = _by_the_neighbouring_rates(draft, at) or (size_mm, doubt_mm)
    rod_mm = round(size_mm / ROD_LENGTH_MM) * ROD_LENGTH_MM
    is_rod_length = rod_mm != 0 and abs(size_mm - rod_mm) <= 2.5 * doubt_mm
    if draft.marked(draft.stepped)[at]:
        kind = "logged"
    elif draft.marked(draft.settled)[at]:
        return
    elif draft.marked(draft.logged)[at]:
        kind = "logged"
    elif abs(size_mm) < _LEAST_STEP_MM:
        return
    elif size_mm > 0:
        under_a_lift = spells.may_be_lifting[at]
        if size_mm < ROD_MM or (under_a_lift and not is_rod_length):
            if not under_a_lift or _is_alone(draft, at, size_mm, neighbours):
                drop = messages.sudden_drop(draft.name, day, size_mm)
                draft.findings.append(drop)
            return
        kind = "rod_cut"
    elif _starts_from_zero(draft, at, size_mm, doubt_mm):
        kind, is_rod_length = "rezeroed", False
    elif size_mm <= -ROD_MM:
        kind = "rod_extension"
    elif spells.easing[at]:
        return
    else:
        kind = "knocked"
    size_mm = rod_mm if is_rod_length else round(size_mm, 1)
    draft.take_out_step(at, size_mm)
    draft.findings.append(messages.step(kind, draft.name, day, size_mm))


def _by_the_neighbouring_rates(draft: Draft, at: int) -> tuple[float, float] | None:
    """A step's size and doubt where the ground moves in fits, and no smooth curve is a guide."""
    around = slice(at - 2, at + 2)
    if not 2 <= at < len(draft.days) - 1:
        return None
    gaps, moves_mm = np.diff(draft.days[around]), np.diff(draft.values_mm[around])
    expected_mm = moves_mm[::2] / gaps[::2] * gaps[1]
    if expected_mm.min() < -5 * draft.noise_mm or expected_mm.max() > ROD_MM:
        return None
    doubt_mm = 2 * draft.noise_mm + np.ptp(expected_mm) / 4 + 0.1 * expected_mm.mean()
    return float(moves_mm[1] - expected_mm.mean()), float(doubt_mm)


def _starts_from_zero(draft: Draft, at: int, size_mm: float, doubt_mm: float) -> bool:
    before_mm, after_mm = draft.read_mm[draft.rows[at - 1 : at + 1]]
    settled_since_mm = abs(after_mm - before_mm - size_mm)
    is_near_zero = abs(after_mm) <= settled_since_mm + 3 * doubt_mm < before_mm / 2
    return bool(is_near_zero and np.isnan(draft.raw.level_m[draft.rows[at]]))
