"""Give each of a zone's plates its faults: on its own, by survey, and against its neighbours."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from settlewatch.cleaning.benchmark import explain_common_faults
from settlewatch.cleaning.draft import Draft
from settlewatch.cleaning.faults import Alone, search_alone, search_together
from settlewatch.cleaning.noise import noise_of
from settlewatch.cleaning.panel import Panel, padded
from settlewatch.cleaning.plates import Finding
from settlewatch.cleaning.spells import Spells, spells_of
from settlewatch.cleaning.stuck import repeats_a_value, set_aside_copied_runs

_LEAST_READINGS = 4
_LEAST_GUIDED_PLATES = 3


def detect_faults(drafts: Sequence[Draft]) -> list[Finding]:
    """Returns the faults that belong to whole surveys instead."""
    drafts = [draft for draft in drafts if len(draft.rows) >= _LEAST_READINGS]
    _set_aside_copies([draft for draft in drafts if repeats_a_value(draft)])
    # A retired plate is no witness for the others.
    if retired := [draft for draft in drafts if draft.retired]:
        _each_alone(retired, _panel(retired))
    if not (drafts := [draft for draft in drafts if not draft.retired]):
        return []
    panel = _panel(drafts)
    alone = _each_alone(drafts, panel)
    findings = explain_common_faults(drafts)
    numbers = np.array([draft.load_group for draft in drafts])
    groups = [np.flatnonzero(numbers == number) for number in np.unique(numbers)]
    if groups := [group for group in groups if len(group) >= _LEAST_GUIDED_PLATES]:
        shifts_mm = np.zeros(alone.search.found.shape)
        for plate, draft in enumerate(drafts):
            for (kind, at), shift_mm in draft.shifts_mm.items():
                shifts_mm[kind, plate, at] = shift_mm
        mended = replace(panel, settlement_mm=panel.without(shifts_mm)) if findings else panel
        together = search_together(mended, alone, groups, excused=shifts_mm != 0)
        for draft, faults in zip(drafts, together, strict=True):
            draft.faults = faults
    return findings


def _set_aside_copies(drafts: Sequence[Draft]) -> None:
    if drafts:
        panel = _panel(drafts)
        noise = noise_of(panel, panel.settlement_mm)
        for draft, noise_mm in zip(drafts, noise.plate_mm.tolist(), strict=True):
            set_aside_copied_runs(draft, noise_mm)


def _each_alone(drafts: Sequence[Draft], panel: Panel) -> Alone:
    alone = search_alone(panel)
    for i, (draft, faults) in enumerate(zip(drafts, alone.faults, strict=True)):
        noise_mm = float(alone.noise.plate_mm[i])
        draft.faults, draft.own_faults, draft.noise_mm = faults, faults, noise_mm
        draft.reading_noise_mm = alone.noise.reading_mm[i, : len(draft.days)]
        # Cumulative settlement starts at zero or more, however fast the ground then moves.
        if draft.values_mm[0] < -5 * noise_mm < -3 * noise_mm < draft.values_mm[1]:
            draft.set_aside(0, "bad_first")
    return alone


def _panel(drafts: Sequence[Draft]) -> Panel:
    known: dict[tuple[int, bytes], Spells] = {}
    for draft in drafts:
        key = id(draft.load), draft.days.tobytes()
        draft.spells = known[key] = known.get(key) or spells_of(draft.days, draft.load)
    spells = zip(*(vars(draft.spells).values() for draft in drafts), strict=True)
    return Panel(
        np.array([len(draft.days) for draft in drafts]),
        padded([draft.days for draft in drafts]),
        padded([draft.values_mm for draft in drafts]),
        Spells(*map(padded, spells)),
        padded([draft.marked(draft.logged) for draft in drafts]),
        padded([draft.marked(draft.stepped) for draft in drafts]),
        padded([draft.trusted[draft.rows] for draft in drafts]),
        padded([draft.least_noise_mm for draft in drafts]),
    )
