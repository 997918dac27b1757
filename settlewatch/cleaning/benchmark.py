"""A fault that the plates of one survey share comes from the benchmark, or from the ground."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from settlewatch.cleaning import messages
from settlewatch.cleaning.draft import Draft
from settlewatch.cleaning.explain import follows_the_load
from settlewatch.cleaning.faults import ROD_MM, Faults
from settlewatch.cleaning.noise import median
from settlewatch.cleaning.plates import Finding
from settlewatch.cleaning.trend import SPIKE, STEP

_MOST_OF_THEM = 0.75
# Plates may drop together this long after a lift, as undrained creep runs its course: a judgement.
_RESPONSE_DAYS = 14.0


class _Reading(NamedTuple):
    draft: Draft
    faults: Faults
    at: int

    def agrees(self, kind: int, shift_mm: float) -> bool:
        size_mm, doubt_mm = self.faults.size[kind, self.at], self.faults.doubt[kind, self.at]
        return bool(abs(size_mm - shift_mm) <= 3 * doubt_mm + 0.03 * abs(shift_mm))

    def mend(self, kind: int, shift_mm: float) -> None:
        if kind == SPIKE:
            self.draft.set_aside(self.at, "benchmark_shift")
        else:
            self.draft.take_out_step(self.at, shift_mm)
        self.faults.found[kind, self.at] = False
        self.draft.shifts_mm[kind, self.at] = shift_mm


def explain_common_faults(drafts: Sequence[Draft]) -> list[Finding]:
    """Mend the shifts of whole surveys, and strike them from each plate's own faults."""
    searched = [(d, d.faults) for d in drafts if d.faults]
    findings = []
    for kind in (STEP, SPIKE):
        suspects = [np.floor(draft.days[faults.found[kind]]) for draft, faults in searched]
        days, counts = np.unique(np.concatenate([[], *suspects]), return_counts=True)
        for day in days[counts > (len(searched) > 3)].tolist():
            since = [
                _Reading(draft, faults, at)
                for draft, faults in searched
                if 0 < (at := int(draft.days.searchsorted(day))) < len(draft.days)
            ]
            survey = [r for r in since if math.floor(r.draft.days[r.at]) == day]
            missed = [r for r in since if math.floor(r.draft.days[r.at]) > day]
            # Two plates may agree by chance, unless they are all that there is.
            enough = len(survey) >= min(3, max(len(searched), 2))
            if enough and (finding := _explain_survey(survey, missed, kind, day)):
                findings.append(finding)
    return findings


def _explain_survey(
    survey: list[_Reading], missed: list[_Reading], kind: int, day: float
) -> Finding | None:
    """`missed` is the next reading of each plate that this survey left out."""
    sizes_mm = np.array([r.faults.size[kind, r.at] for r in survey])
    doubts_mm = np.array([r.faults.doubt[kind, r.at] for r in survey])
    shift_mm = median(sizes_mm)
    moved = sizes_mm * np.sign(shift_mm) > 2 * doubts_mm
    if moved.mean() < _MOST_OF_THEM or _is_explained(survey, kind, shift_mm):
        return None
    agree = np.array([reading.agrees(kind, shift_mm) for reading in survey])
    if agree.mean() < _MOST_OF_THEM:
        return _rebound(survey, day, shift_mm) if kind == STEP and shift_mm < 0 else None
    shift_mm = round(float(np.average(sizes_mm[agree], weights=doubts_mm[agree] ** -2)), 1)
    for reading in survey if kind == SPIKE else survey + missed:
        if kind == SPIKE or reading.agrees(kind, shift_mm):
            reading.mend(kind, shift_mm)
    return messages.benchmark_shift(day, shift_mm, lasting=kind == STEP)


def _is_explained(survey: list[_Reading], kind: int, shift_mm: float) -> bool:
    """By the load, by the engineer, by new rods all round, or not until the next survey."""
    if kind == SPIKE:
        if any(at == len(draft.days) - 1 for draft, _, at in survey):
            return True
        return sum(follows_the_load(d, at) for d, _, at in survey) >= _MOST_OF_THEM * len(survey)
    explained = sum(
        bool(_answers_a_lift(draft, at) if shift_mm > 0 else draft.spells.easing[at])
        or bool(draft.marked(draft.settled | draft.logged)[at])
        for draft, _, at in survey
    )
    return abs(shift_mm) >= ROD_MM or 2 * explained > len(survey)


def _answers_a_lift(draft: Draft, at: int) -> bool:
    """Whether load was going on at this reading, or had gone on shortly before."""
    day = draft.days[at - 1]
    return bool(draft.spells.may_be_lifting[at]) or any(
        lift.load_kpa > 0 and lift.start_day < lift.end_day <= day < lift.end_day + _RESPONSE_DAYS
        for lift in draft.load.lifts
    )


def _rebound(survey: list[_Reading], day: float, rise_mm: float) -> Finding:
    """A benchmark moves every plate alike. Plates that rise by different amounts truly rose."""
    for draft, faults, at in survey:
        if faults.size[STEP, at] > -ROD_MM:
            faults.found[STEP, at], draft.shifts_mm[STEP, at] = False, faults.size[STEP, at]
    return messages.rebound(day, rise_mm)
