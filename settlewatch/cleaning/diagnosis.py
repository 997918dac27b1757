"""Say what each of a plate's faults is, and correct those that are not the ground's doing."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from settlewatch.cleaning import messages
from settlewatch.cleaning.constants import (
    AGREE_SD,
    BACKWARD_SD,
    INCREMENT_ERROR,
    LEAST_ROD_MM,
    LEAST_STEP_MM,
    LONE_DROP_FACTOR,
    LONGEST_EXCURSION,
    RETURN_SHARE,
    ROD_FIT_SD,
    ROD_LENGTH_MM,
    SMOOTH_MM,
)
from settlewatch.cleaning.faults import Faults
from settlewatch.cleaning.least_squares import SPIKE, STEP
from settlewatch.cleaning.working_plate import WorkingPlate


def diagnose(plate: WorkingPlate, faults: Faults, neighbours: Sequence[WorkingPlate]) -> None:
    """Name each of a plate's spikes and steps, and flag it, correct it or report it."""
    spikes, steps = faults.found[SPIKE], faults.found[STEP]
    _set_aside_excursions(plate, faults)
    for at in np.flatnonzero(steps).tolist():
        _diagnose_step(plate, faults, at, neighbours)
    count = len(spikes)
    sound = np.flatnonzero(~spikes)
    for at in np.flatnonzero(spikes).tolist():
        if at > sound[-1]:
            plate.set_aside(at, "unconfirmed")
        elif at == 0:
            _diagnose_first(plate, float(faults.size[SPIKE, 0]), neighbours)
        elif faults.relative or not follows_the_load(plate, at):
            plate.set_aside(at, "spike")
    # The size of a step is known only from the readings after it.
    if plate.marked(plate.stepped)[-1]:
        plate.set_aside(count - 1, "unconfirmed")


def _set_aside_excursions(plate: WorkingPlate, faults: Faults) -> None:
    """A step that is undone within a few readings is a run of bad readings."""
    steps, size_mm, sd_mm = faults.found[STEP], faults.size[STEP], faults.sd[STEP]
    unexplained = np.flatnonzero(steps & ~plate.marked(plate.explained | plate.logged)).tolist()
    for out, back in pairwise(unexplained):
        left_mm = abs(size_mm[out] + size_mm[back])
        within_mm = AGREE_SD * np.hypot(sd_mm[out], sd_mm[back]) + RETURN_SHARE * abs(size_mm[out])
        if (
            steps[out]
            and back - out <= LONGEST_EXCURSION
            and left_mm < min(within_mm, abs(size_mm[out]))
        ):
            plate.set_aside(slice(out, back), "spike")
            steps[[out, back]] = False


def follows_the_load(plate: WorkingPlate, at: int) -> bool:
    """Beside a change of load, a reading that lies between its neighbours may well be true."""
    before_mm, own_mm, after_mm = plate.values_mm[at - 1 : at + 2]
    return bool(plate.phases.load_changed[at : at + 2].any() and before_mm <= own_mm <= after_mm)


def _is_alone(
    plate: WorkingPlate, at: int, drop_mm: float, neighbours: Sequence[WorkingPlate]
) -> bool:
    """Whether other plates took the same lift, and dropped far less."""
    relative = plate.faults is not None and plate.faults.relative
    drops_mm = [
        -faults.size[SPIKE, 0] if index == 1 else faults.size[STEP, index]
        for other in neighbours
        if other is not plate and (faults := other.faults if relative else other.own_faults)
        if 0 < (index := int(other.days.searchsorted(plate.days[at] - 0.5))) < len(other.days)
        and other.days[index] < plate.days[at] + 0.5
        and other.phases.lifting[index]
    ]
    return len(drops_mm) > 1 and bool(
        np.sort(drops_mm)[len(drops_mm) * 2 // 3] < drop_mm / LONE_DROP_FACTOR
    )


def _diagnose_first(
    plate: WorkingPlate, error_mm: float, neighbours: Sequence[WorkingPlate]
) -> None:
    """Flag a bad first reading, and move the datum if the others were counted from it."""
    is_datum = abs(plate.values_mm[0]) < 1e-9
    is_lift = error_mm < 0 and plate.phases.lifting[1]
    if plate.marked(plate.explained)[1] or (
        is_lift and not _is_alone(plate, 1, -error_mm, neighbours)
    ):
        return
    plate.set_aside(0, "bad_first")
    if not is_datum or abs(error_mm) < LEAST_STEP_MM:
        return
    # In a column of settlement, a jump down from zero is more likely the immediate settlement.
    if error_mm > 0 or not np.isnan(plate.raw.level_m[plate.rows[0]]):
        plate.offset_mm += error_mm
        plate.findings.append(messages.bad_first(plate.name, plate.days[0], error_mm))


def _diagnose_step(
    plate: WorkingPlate, faults: Faults, at: int, neighbours: Sequence[WorkingPlate]
) -> None:
    """Name a step by its size, its direction and the load. Correct it unless it may be real."""
    size_mm, sd_mm = float(faults.size[STEP, at]), float(faults.sd[STEP, at])
    day, phases = float(plate.days[at]), plate.phases
    if abs(size_mm) >= LEAST_ROD_MM and sd_mm > SMOOTH_MM:
        size_mm, sd_mm = _size_from_adjacent_rates(plate, at) or (size_mm, sd_mm)
    rod_mm = round(size_mm / ROD_LENGTH_MM) * ROD_LENGTH_MM
    is_rod_length = rod_mm != 0 and abs(size_mm - rod_mm) <= ROD_FIT_SD * sd_mm
    if plate.marked(plate.stepped)[at]:
        kind = "logged"
    elif plate.marked(plate.explained)[at]:
        return
    elif plate.marked(plate.logged)[at]:
        kind = "logged"
    elif abs(size_mm) < LEAST_STEP_MM:
        return
    elif size_mm > 0:
        under_a_lift = phases.may_be_lifting[at]
        if size_mm < LEAST_ROD_MM or (under_a_lift and not is_rod_length):
            if not under_a_lift or _is_alone(plate, at, size_mm, neighbours):
                drop = messages.sudden_drop(plate.name, day, size_mm)
                plate.findings.append(drop)
            return
        kind = "rod_cut"
    elif _starts_from_zero(plate, at, size_mm, sd_mm):
        kind, is_rod_length = "rezeroed", False
    elif size_mm <= -LEAST_ROD_MM:
        kind = "rod_extension"
    elif phases.unloading[at]:
        return
    else:
        kind = "knocked"
    size_mm = rod_mm if is_rod_length else round(size_mm, 1)
    plate.take_out_step(at, size_mm)
    plate.findings.append(messages.step(kind, plate.name, day, size_mm))


def _size_from_adjacent_rates(plate: WorkingPlate, at: int) -> tuple[float, float] | None:
    """A step's size and sd from the rates just before and after it, for uneven settlement."""
    around = slice(at - 2, at + 2)
    if not 2 <= at < len(plate.days) - 1:
        return None
    gaps, moves_mm = np.diff(plate.days[around]), np.diff(plate.values_mm[around])
    expected_mm = moves_mm[::2] / gaps[::2] * gaps[1]
    if expected_mm.min() < -BACKWARD_SD * plate.noise_mm or expected_mm.max() > LEAST_ROD_MM:
        return None
    sd_mm = 2 * plate.noise_mm + np.ptp(expected_mm) / 4 + INCREMENT_ERROR * expected_mm.mean()
    return float(moves_mm[1] - expected_mm.mean()), float(sd_mm)


def _starts_from_zero(plate: WorkingPlate, at: int, size_mm: float, sd_mm: float) -> bool:
    """True if a column of settlement starts again from about zero at this step."""
    before_mm, after_mm = plate.read_mm[plate.rows[at - 1 : at + 1]]
    increment_mm = abs(after_mm - before_mm - size_mm)
    is_near_zero = abs(after_mm) <= increment_mm + AGREE_SD * sd_mm < before_mm / 2
    return bool(is_near_zero and np.isnan(plate.raw.level_m[plate.rows[at]]))
