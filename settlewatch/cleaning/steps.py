"""The steps of cleaning a zone, in order."""

from collections import defaultdict
from collections.abc import Sequence

from settlewatch.cleaning import messages
from settlewatch.cleaning.corrections import Correction
from settlewatch.cleaning.detection import detect_faults
from settlewatch.cleaning.draft import Draft
from settlewatch.cleaning.explain import explain
from settlewatch.cleaning.messages import flag_meanings
from settlewatch.cleaning.plates import CleanZone, RawPlate
from settlewatch.cleaning.signs import downward_mm
from settlewatch.cleaning.spells import load_groups
from settlewatch.cleaning.stuck import Neighbours, set_aside_stuck
from settlewatch.cleaning.trend import BEND
from settlewatch.loading.history import LoadHistory
from settlewatch.names import name_key

__all__ = ["clean_zone", "downward_mm", "flag_meanings"]

_MOST_NEIGHBOURS = 20


def clean_zone(
    plates: Sequence[RawPlate], loads: Sequence[LoadHistory], corrections: Sequence[Correction] = ()
) -> CleanZone:
    """Flag and correct the readings of a zone's plates, given the load on each."""
    by_plate = defaultdict(list)
    for correction in corrections:
        by_plate[name_key(correction.plate or "")].append(correction)
    drafts = [
        Draft(raw, read_mm, load, by_plate[""] + by_plate[name_key(raw.name)])
        for raw, read_mm, load in zip(plates, downward_mm(plates), loads, strict=True)
    ]
    for draft, group in zip(drafts, load_groups(loads), strict=True):
        draft.load_group = group
    findings = detect_faults(drafts)
    in_use = [draft for draft in drafts if not draft.retired]
    neighbours = in_use[:: 1 + len(in_use) // _MOST_NEIGHBOURS]
    for draft in drafts:
        if draft.faults and draft.faults.found[:BEND].any():
            explain(draft, draft.faults, neighbours)
        if len(draft.rows) and draft.flag[draft.rows[-1]] == "unconfirmed":
            draft.flag[(draft.raw.days == draft.days[-1]) & (draft.flag == "duplicate")] = (
                "unconfirmed"
            )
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
    return CleanZone(tuple(cleaned), (*findings, *map(messages.unmatched, strays)))
