"""Which repairs stand by themselves, and which block the zone until the engineer answers."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from settlewatch.cleaning import messages
from settlewatch.cleaning.constants import (
    AGREE_SD,
    LEAST_DROP_MM,
    LEAST_DROP_SD,
    LONGEST_ROD_MM,
    RATE_RATIO,
    ROD_LENGTH_MM,
)
from settlewatch.cleaning.corrections import Correction
from settlewatch.cleaning.plates import Finding
from settlewatch.cleaning.working_plate import WorkingPlate
from settlewatch.language import tr
from settlewatch.names import name_key

_STEPS = "rod_extension", "rod_cut", "rezeroed", "knocked", "benchmark_shift", "bad_first"
# The engineer must say what these were: they are not repairs, so there is nothing to accept.
_UNREPAIRED = "sudden_drop", "rebound", "stuck"


def with_blocks(
    findings: Sequence[Finding], plates: Sequence[WorkingPlate], corrections: Sequence[Correction]
) -> Iterator[Finding]:
    """The findings, with `blocks` set on those that need an answer and have not had one."""
    in_use = [plate for plate in plates if not plate.retired]
    accepted = [correction for correction in corrections if correction.action == "accept"]
    for finding in findings:
        own = [
            d for d in in_use if not finding.plate or name_key(finding.plate) == name_key(d.name)
        ]
        if finding.kind not in _UNREPAIRED and any(
            c.concerns(finding.plate) and c.covers(finding.day) for c in accepted
        ):
            yield replace(finding, alert=False, blocks=False, answers=())
        elif finding.kind in ("sudden_drop", "rebound"):
            yield replace(finding, blocks=any(_moved_under_constant_load(finding, d) for d in own))
        elif finding.kind in _STEPS and (
            reason := _reason_to_wait(finding, findings, own, len(in_use))
        ):
            answers = (messages.accept(),) * (finding.kind == "bad_first") + finding.answers
            message = f"{finding.message} {reason}"
            yield replace(finding, message=message, blocks=True, answers=answers)
        else:
            yield finding


def _reason_to_wait(
    step: Finding, findings: Sequence[Finding], own: list[WorkingPlate], plate_count: int
) -> str:
    """A sentence on why a step that was taken out cannot be taken on trust, or ""."""
    assert step.size_mm is not None
    is_drop = step.size_mm > 0 and step.kind != "bad_first"
    if is_drop and any(_moved_under_constant_load(step, plate) for plate in own):
        return tr("A drop under constant load may be a slip: inspect the site, then answer.")
    if abs(step.size_mm) > LONGEST_ROD_MM and step.kind != "rezeroed":
        return tr("No rod is that long, so it waits for your answer.")
    odd = [f for f in findings if _is_odd_length(f) and math.floor(f.day) == math.floor(step.day)]
    if _is_odd_length(step) and len(odd) > 1 and 2 * len(odd) >= plate_count:
        return tr("Several plates rose by odd lengths that day, so it waits for your answer.")
    changed = [_rate_changed(plate, step.day) for plate in own]
    if abs(step.size_mm) >= LEAST_DROP_MM and 2 * sum(changed) > len(changed):
        return tr("The rate of settlement changed with it, so it waits for your answer.")
    return ""


def _moved_under_constant_load(jump: Finding, plate: WorkingPlate) -> bool:
    """Whether a jump is clear of the noise, and falls in the period that the fits use."""
    assert jump.size_mm is not None
    start_day, end_day = plate.load.start_day, plate.load.end_day or math.inf
    if start_day is None or not len(plate.days) or not start_day < jump.day <= end_day:
        return False
    noise_mm = float(np.interp(jump.day, plate.days, plate.reading_noise_mm))
    return abs(jump.size_mm) >= max(LEAST_DROP_MM, LEAST_DROP_SD * noise_mm)


def _is_odd_length(finding: Finding) -> bool:
    """True for a rod extension that is no whole number of rod lengths."""
    return finding.kind == "rod_extension" and bool((finding.size_mm or 0) % ROD_LENGTH_MM)


def _rate_changed(plate: WorkingPlate, day: float) -> bool:
    """Compare the rates over up to four surveys on each side of a day, under constant load."""
    if plate.load.start_day is None:
        return False
    record = plate.record().between(plate.load.start_day, plate.load.end_day)
    at = int(record.days.searchsorted(day))
    if not 2 < at < len(record) - 1:
        return False
    firsts, lasts = [max(at - 5, 0), at], [at - 1, min(at + 4, len(record) - 1)]
    spans_days = record.days[lasts] - record.days[firsts]
    rates = (record.settlement_mm[lasts] - record.settlement_mm[firsts]) / spans_days
    scatter = AGREE_SD * math.sqrt(2) * plate.noise_mm / spans_days
    return bool((rates - scatter).max() > RATE_RATIO * np.maximum(rates + scatter, 0).min())
