"""Which repairs are beyond reasonable doubt, and which wait for the engineer."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from settlewatch.cleaning import messages
from settlewatch.cleaning.corrections import Correction
from settlewatch.cleaning.draft import Draft
from settlewatch.cleaning.faults import ROD_LENGTH_MM
from settlewatch.cleaning.plates import Finding
from settlewatch.language import tr
from settlewatch.names import name_key

# Extension pipes come in lengths of up to 3 m.
_LONGEST_ROD_MM = 3100.0
# Correlated survey noise makes smaller drops on sound plates: benchmarks/troubles, sound zones.
_LEAST_DROP_MM, _LEAST_DROP_SD = 10.0, 8.0
# Consolidation alone does not change the rate this many times from one month to the next.
_RATE_RATIO = 3.0
_STEPS = "rod_extension", "rod_cut", "rezeroed", "knocked", "benchmark_shift", "bad_first"
# The engineer must say what these were: they are not repairs, so there is nothing to accept.
_UNREPAIRED = "sudden_drop", "rebound", "stuck"


def with_doubts(
    findings: Sequence[Finding], drafts: Sequence[Draft], corrections: Sequence[Correction]
) -> Iterator[Finding]:
    """The findings, with `blocks` set on those in doubt that the engineer has not accepted."""
    in_use = [draft for draft in drafts if not draft.retired]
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
        elif finding.kind in _STEPS and (doubt := _doubt(finding, findings, own, len(in_use))):
            answers = (messages.accept(),) * (finding.kind == "bad_first") + finding.answers
            message = f"{finding.message} {doubt}"
            yield replace(finding, message=message, blocks=True, answers=answers)
        else:
            yield finding


def _doubt(step: Finding, findings: Sequence[Finding], own: list[Draft], plates: int) -> str:
    """A sentence on why a step that was taken out cannot be taken on trust, or ""."""
    assert step.size_mm is not None
    is_drop = step.size_mm > 0 and step.kind != "bad_first"
    if is_drop and any(_moved_under_constant_load(step, draft) for draft in own):
        return tr("A drop under constant load may be a slip: inspect the site, then answer.")
    if abs(step.size_mm) > _LONGEST_ROD_MM and step.kind != "rezeroed":
        return tr("No rod is that long, so it waits for your answer.")
    odd = [f for f in findings if _is_odd_length(f) and math.floor(f.day) == math.floor(step.day)]
    if _is_odd_length(step) and len(odd) > 1 and 2 * len(odd) >= plates:
        return tr("Several plates rose by odd lengths that day, so it waits for your answer.")
    changed = [_rate_changed(draft, step.day) for draft in own]
    if abs(step.size_mm) >= _LEAST_DROP_MM and 2 * sum(changed) > len(changed):
        return tr("The rate of settlement changed with it, so it waits for your answer.")
    return ""


def _moved_under_constant_load(jump: Finding, draft: Draft) -> bool:
    """Whether a jump is clear of the noise, and falls in the period that the fits use."""
    assert jump.size_mm is not None
    start_day, end_day = draft.load.start_day, draft.load.end_day or math.inf
    if start_day is None or not len(draft.days) or not start_day < jump.day <= end_day:
        return False
    noise_mm = float(np.interp(jump.day, draft.days, draft.reading_noise_mm))
    return abs(jump.size_mm) >= max(_LEAST_DROP_MM, _LEAST_DROP_SD * noise_mm)


def _is_odd_length(finding: Finding) -> bool:
    return finding.kind == "rod_extension" and bool((finding.size_mm or 0) % ROD_LENGTH_MM)


def _rate_changed(draft: Draft, day: float) -> bool:
    """Compare the rates over up to four surveys on each side of a day, under constant load."""
    if draft.load.start_day is None:
        return False
    record = draft.record().between(draft.load.start_day, draft.load.end_day)
    at = int(record.days.searchsorted(day))
    if not 2 < at < len(record) - 1:
        return False
    ends = np.array([[max(at - 5, 0), at], [at - 1, min(at + 4, len(record) - 1)]])
    spans_days = np.diff(record.days[ends], axis=0)[0]
    rates = np.diff(record.settlement_mm[ends], axis=0)[0] / spans_days
    scatter = 3 * math.sqrt(2) * draft.noise_mm / spans_days
    return bool((rates - scatter).max() > _RATE_RATIO * np.maximum(rates + scatter, 0).min())
