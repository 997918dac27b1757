"""The steps of cleaning a zone, in order."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from settlewatch.cleaning import messages
from settlewatch.cleaning.answers import with_answers
from settlewatch.cleaning.clerical import mend_clerical_errors
from settlewatch.cleaning.corrections import Correction
from settlewatch.cleaning.dates import Misdated, find_misdated
from settlewatch.cleaning.detection import detect_faults
from settlewatch.cleaning.doubts import with_doubts
from settlewatch.cleaning.draft import Draft
from settlewatch.cleaning.explain import explain
from settlewatch.cleaning.messages import flag_meanings
from settlewatch.cleaning.plates import CleanZone, RawPlate
from settlewatch.cleaning.signs import downward_mm
from settlewatch.cleaning.spells import load_groups
from settlewatch.cleaning.stuck import Neighbours, set_aside_stuck
from settlewatch.cleaning.trend import BEND
from settlewatch.days import Floats
from settlewatch.loading.history import LoadHistory
from settlewatch.names import name_key

__all__ = ["clean_zone", "downward_mm", "find_misdated", "flag_meanings"]

_MOST_NEIGHBOURS = 20


def clean_zone(
    name: str,
    plates: Sequence[RawPlate],
    read_mm: Sequence[Floats],
    loads: Sequence[LoadHistory],
    corrections: Sequence[Correction],
    misdated: Misdated,
) -> CleanZone:
    """Flag and correct the readings of a zone's plates, given the load on each.

    `read_mm` is from `downward_mm`. `misdated` is found first, since the load depends on it too.
    """
    drafts = [
        Draft(raw, mm, load, [c for c in corrections if c.concerns(raw.name)], wrong)
        for raw, mm, load, wrong in zip(plates, read_mm, loads, misdated.masks, strict=True)
    ]
    for draft in drafts:
        mend_clerical_errors(draft)
    for draft, group in zip(drafts, load_groups(loads), strict=True):
        draft.load_group = group
    findings = [*misdated.findings, *detect_faults(drafts)]
    in_use = [draft for draft in drafts if not draft.retired]
    neighbours = in_use[:: 1 + len(in_use) // _MOST_NEIGHBOURS]
    for draft in drafts:
        if draft.faults and draft.faults.found[:BEND].any():
            explain(draft, draft.faults, neighbours)
        if len(draft.rows) and draft.flag[draft.rows[-1]] == "unconfirmed":
            rivals = (draft.raw.days >= np.floor(draft.days[-1])) & (draft.flag == "duplicate")
            draft.flag[rivals] = "unconfirmed"
    records = {draft: draft.record() for draft in drafts}
    cleaned, others = [], Neighbours(records, neighbours)
    for draft, record in records.items():
        is_stuck = set_aside_stuck(draft, record, others)
        cleaned.append(draft.finished(draft.record() if is_stuck else record))
        findings += [] if draft.retired else draft.findings
    known = {"", *(name_key(raw.name) for raw in plates)}
    strays = (
        c for c in corrections if name_key(c.plate or "") not in known and c.action != "retire"
    )
    findings = [*with_doubts(findings, drafts, corrections), *map(messages.unmatched, strays)]
    answered = (
        replace(f, message=with_answers(f.message, f.answers, name, f.plate, f.day))
        for f in findings
    )
    return CleanZone(tuple(cleaned), tuple(answered))
