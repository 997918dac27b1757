"""Shifts of a whole survey: a disturbed benchmark, or a true rebound of the ground."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from settlewatch.cleaning import messages
from settlewatch.cleaning.constants import (
    AGREE_SD,
    LEAST_ROD_MM,
    MAJORITY,
    RESPONSE_DAYS,
    SHIFT_SHARE,
    SHIFTED_SD,
)
from settlewatch.cleaning.diagnosis import follows_the_load
from settlewatch.cleaning.faults import Faults
from settlewatch.cleaning.least_squares import SPIKE, STEP
from settlewatch.cleaning.noise import median
from settlewatch.cleaning.plates import Finding
from settlewatch.cleaning.working_plate import WorkingPlate


class _Reading(NamedTuple):
    plate: WorkingPlate
    faults: Faults
    at: int

    def agrees(self, kind: int, shift_mm: float) -> bool:
        size_mm, sd_mm = self.faults.size[kind, self.at], self.faults.sd[kind, self.at]
        return bool(abs(size_mm - shift_mm) <= AGREE_SD * sd_mm + SHIFT_SHARE * abs(shift_mm))

    def correct(self, kind: int, shift_mm: float) -> None:
        if kind == SPIKE:
            self.plate.set_aside(self.at, "benchmark_shift")
        else:
            self.plate.take_out_step(self.at, shift_mm)
        self.faults.found[kind, self.at] = False
        self.plate.shifts_mm[kind, self.at] = shift_mm


def correct_survey_shifts(plates: Sequence[WorkingPlate]) -> list[Finding]:
    """Correct the shifts of whole surveys, and strike them from each plate's own faults."""
    searched = [(d, d.faults) for d in plates if d.faults]
    findings = []
    for kind in (STEP, SPIKE):
        suspects = [np.floor(plate.days[faults.found[kind]]) for plate, faults in searched]
        days, counts = np.unique(np.concatenate([[], *suspects]), return_counts=True)
        for day in days[counts > (len(searched) > 3)].tolist():
            since = [
                _Reading(plate, faults, at)
                for plate, faults in searched
                if 0 < (at := int(plate.days.searchsorted(day))) < len(plate.days)
            ]
            survey = [r for r in since if math.floor(r.plate.days[r.at]) == day]
            missed = [r for r in since if math.floor(r.plate.days[r.at]) > day]
            # Two plates may agree by chance, unless they are all that there is.
            enough = len(survey) >= min(3, max(len(searched), 2))
            if enough and (finding := _diagnose_survey(survey, missed, kind, day)):
                findings.append(finding)
    return findings


def _diagnose_survey(
    survey: list[_Reading], missed: list[_Reading], kind: int, day: float
) -> Finding | None:
    """Correct a shift that most plates of a survey share, or report a rebound.

    `missed` is the next reading of each plate that this survey left out.
    """
    sizes_mm = np.array([r.faults.size[kind, r.at] for r in survey])
    sds_mm = np.array([r.faults.sd[kind, r.at] for r in survey])
    shift_mm = median(sizes_mm)
    moved = sizes_mm * np.sign(shift_mm) > SHIFTED_SD * sds_mm
    if moved.mean() < MAJORITY or _is_explained(survey, kind, shift_mm):
        return None
    agree = np.array([reading.agrees(kind, shift_mm) for reading in survey])
    if agree.mean() < MAJORITY:
        return _rebound(survey, day, shift_mm) if kind == STEP and shift_mm < 0 else None
    shift_mm = round(float(np.average(sizes_mm[agree], weights=sds_mm[agree] ** -2)), 1)
    for reading in survey if kind == SPIKE else survey + missed:
        if kind == SPIKE or reading.agrees(kind, shift_mm):
            reading.correct(kind, shift_mm)
    return messages.benchmark_shift(day, shift_mm, lasting=kind == STEP)


def _is_explained(survey: list[_Reading], kind: int, shift_mm: float) -> bool:
    """True if the load, the engineer or new rods explain a shift, or it is too new to judge."""
    if kind == SPIKE:
        if any(at == len(plate.days) - 1 for plate, _, at in survey):
            return True
        return sum(follows_the_load(d, at) for d, _, at in survey) >= MAJORITY * len(survey)
    explained = sum(
        bool(_follows_a_lift(plate, at) if shift_mm > 0 else plate.phases.unloading[at])
        or bool(plate.marked(plate.explained | plate.logged)[at])
        for plate, _, at in survey
    )
    return abs(shift_mm) >= LEAST_ROD_MM or 2 * explained > len(survey)


def _follows_a_lift(plate: WorkingPlate, at: int) -> bool:
    """Whether load was going on at this reading, or had gone on shortly before."""
    day = plate.days[at - 1]
    return bool(plate.phases.may_be_lifting[at]) or any(
        lift.load_kpa > 0 and lift.start_day < lift.end_day <= day < lift.end_day + RESPONSE_DAYS
        for lift in plate.load.lifts
    )


def _rebound(survey: list[_Reading], day: float, rise_mm: float) -> Finding:
    """A benchmark moves every plate alike. Plates that rise by different amounts truly rose."""
    for plate, faults, at in survey:
        if faults.size[STEP, at] > -LEAST_ROD_MM:
            faults.found[STEP, at], plate.shifts_mm[STEP, at] = False, faults.size[STEP, at]
    return messages.rebound(day, rise_mm)
