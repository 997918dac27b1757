"""A fault that the plates of one survey share comes from the benchmark, or from the ground."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from settlewatch.cleaning import messages
from settlewatch.cleaning.draft import Draft
from settlewatch.cleaning.explain import ROD_MM, follows_the_load, is_material
from settlewatch.cleaning.faults import Faults
from settlewatch.cleaning.noise import median
from settlewatch.cleaning.plates import Finding
from settlewatch.cleaning.trend import SPIKE, STEP

_MOST_OF_THEM = 0.75


class _Reading(NamedTuple):
    draft: Draft
    faults: Faults
    at: int


def explain_common_faults(drafts: Sequence[Draft]) -> list[Finding]:
    """Mend the shifts of whole surveys, and strike them from each plate's own faults."""
    searched = [(d, d.faults) for d in drafts if d.faults and not d.retired]
    findings = []
    for kind in (STEP, SPIKE):
        suspects = [np.floor(draft.days[faults.found[kind]]) for draft, faults in searched]
        days, counts = np.unique(np.concatenate([[], *suspects]), return_counts=True)
        for day in days[counts > (len(searched) > 3)].tolist():
            survey = [
                _Reading(draft, faults, at)
                for draft, faults in searched
                if 0 < (at := int(draft.days.searchsorted(day))) < len(draft.days)
                and math.floor(draft.days[at]) == day
            ]
            # Two plates may agree by chance, unless they are all that there is.
            enough = len(survey) >= min(3, max(len(searched), 2))
            if enough and (finding := _explain_survey(survey, kind, day)):
                findings.append(finding)
    return findings


def _explain_survey(survey: list[_Reading], kind: int, day: float) -> Finding | None:
    sizes_mm = np.array([r.faults.size[kind, r.at] for r in survey])
    doubts_mm = np.array([r.faults.doubt[kind, r.at] for r in survey])
    shift_mm = median(sizes_mm)
    moved = sizes_mm * np.sign(shift_mm) > 2 * doubts_mm
    if moved.mean() < _MOST_OF_THEM or _is_explained(survey, kind, shift_mm):
        return None
    agree = np.abs(sizes_mm - shift_mm) <= 3 * doubts_mm + 0.03 * abs(shift_mm)
    if agree.mean() < _MOST_OF_THEM:
        return _rebound(survey, day, shift_mm) if kind == STEP and shift_mm < 0 else None
    shift_mm = round(float(np.average(sizes_mm[agree], weights=doubts_mm[agree] ** -2)), 1)
    for (draft, faults, at), agrees in zip(survey, agree, strict=True):
        if kind == SPIKE:
            draft.set_aside(at, "benchmark_shift")
            faults.found[SPIKE, at] = False
        elif agrees:
            draft.take_out_step(at, shift_mm)
            faults.found[STEP, at] = False
    return messages.benchmark_shift(day, shift_mm, lasting=kind == STEP)


def _is_explained(survey: list[_Reading], kind: int, shift_mm: float) -> bool:
    """By the load, by the engineer, by new rods all round, or not until the next survey."""
    if kind == SPIKE:
        if any(at == len(draft.days) - 1 for draft, _, at in survey):
            return True
        return all(follows_the_load(draft, at) for draft, _, at in survey)
    explained = sum(
        bool((draft.spells.may_be_lifting if shift_mm > 0 else draft.spells.easing)[at])
        or bool(draft.marked(draft.settled | draft.logged)[at])
        for draft, _, at in survey
    )
    return abs(shift_mm) >= ROD_MM or 2 * explained > len(survey)


def _rebound(survey: list[_Reading], day: float, rise_mm: float) -> Finding:
    """A benchmark moves every plate alike. Plates that rise by different amounts truly rose."""
    for _, faults, at in survey:
        faults.found[STEP, at] &= faults.size[STEP, at] <= -ROD_MM
    blocks = any(is_material(draft, at, faults.size[STEP, at]) for draft, faults, at in survey)
    return messages.rebound(day, rise_mm, blocks)
