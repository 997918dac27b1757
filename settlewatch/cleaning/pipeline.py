"""The steps of cleaning a zone, in order."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from settlewatch.cleaning import messages
from settlewatch.cleaning.answers import with_answers
from settlewatch.cleaning.clerical import correct_clerical_errors
from settlewatch.cleaning.constants import MOST_NEIGHBOURS
from settlewatch.cleaning.corrections import Correction
from settlewatch.cleaning.dates import Misdated, find_misdated
from settlewatch.cleaning.detection import detect_faults
from settlewatch.cleaning.diagnosis import diagnose
from settlewatch.cleaning.least_squares import BEND
from settlewatch.cleaning.load_phases import load_groups
from settlewatch.cleaning.messages import flag_meanings
from settlewatch.cleaning.plates import CleaningResult, RawPlate
from settlewatch.cleaning.review import with_blocks
from settlewatch.cleaning.signs import downward_mm
from settlewatch.cleaning.stuck import Neighbours, set_aside_stuck
from settlewatch.cleaning.working_plate import WorkingPlate
from settlewatch.days import Floats
from settlewatch.loading.history import LoadHistory
from settlewatch.names import name_key

__all__ = ["clean_zone", "downward_mm", "find_misdated", "flag_meanings"]


def clean_zone(
    name: str,
    raws: Sequence[RawPlate],
    read_mm: Sequence[Floats],
    loads: Sequence[LoadHistory],
    corrections: Sequence[Correction],
    misdated: Misdated,
) -> CleaningResult:
    """Flag and correct the readings of a zone's plates, given the load on each.

    `read_mm` is from `downward_mm`. `misdated` is found first, since the load depends on it too.
    """
    plates = [
        WorkingPlate(
            raw, mm, load, [c for c in corrections if c.concerns(raw.name)], misdated=wrong
        )
        for raw, mm, load, wrong in zip(raws, read_mm, loads, misdated.masks, strict=True)
    ]
    for plate in plates:
        correct_clerical_errors(plate)
    for plate, group in zip(plates, load_groups(loads), strict=True):
        plate.load_group = group
    findings = [*misdated.findings, *detect_faults(plates)]
    in_use = [plate for plate in plates if not plate.retired]
    neighbours = in_use[:: 1 + len(in_use) // MOST_NEIGHBOURS]
    for plate in plates:
        if plate.faults and plate.faults.found[:BEND].any():
            diagnose(plate, plate.faults, neighbours)
        if len(plate.rows) and plate.flag[plate.rows[-1]] == "unconfirmed":
            rivals = (plate.raw.days >= np.floor(plate.days[-1])) & (plate.flag == "duplicate")
            plate.flag[rivals] = "unconfirmed"
    records = {plate: plate.record() for plate in plates}
    cleaned, others = [], Neighbours(records, neighbours)
    for plate, record in records.items():
        is_stuck = set_aside_stuck(plate, record, others)
        cleaned.append(plate.finished(plate.record() if is_stuck else record))
        findings += [] if plate.retired else plate.findings
    known = {"", *(name_key(raw.name) for raw in raws)}
    strays = (
        c for c in corrections if name_key(c.plate or "") not in known and c.action != "retire"
    )
    findings = [*with_blocks(findings, plates, corrections), *map(messages.unmatched, strays)]
    answered = (
        replace(f, message=with_answers(f.message, f.answers, name, f.plate, f.day))
        for f in findings
    )
    return CleaningResult(tuple(cleaned), tuple(answered))
