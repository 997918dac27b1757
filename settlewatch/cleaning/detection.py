"""Give each of a zone's plates its faults: on its own, by survey, and against its neighbours."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from settlewatch.cleaning.constants import BAD_FIRST_SD, GOOD_SECOND_SD, LEAST_GROUP
from settlewatch.cleaning.faults import AloneResult, search_against_neighbours, search_alone
from settlewatch.cleaning.load_phases import LoadPhases, load_phases
from settlewatch.cleaning.noise import noise_of
from settlewatch.cleaning.panel import Panel, padded
from settlewatch.cleaning.plates import Finding
from settlewatch.cleaning.stuck import repeats_a_value, set_aside_copied_runs
from settlewatch.cleaning.survey_shifts import correct_survey_shifts
from settlewatch.cleaning.working_plate import WorkingPlate

_LEAST_READINGS = 4


def detect_faults(plates: Sequence[WorkingPlate]) -> list[Finding]:
    """Set each plate's `faults` and noise, and return the findings about whole surveys."""
    plates = [plate for plate in plates if len(plate.rows) >= _LEAST_READINGS]
    _set_aside_copies([plate for plate in plates if repeats_a_value(plate)])
    # A retired plate is no witness for the others.
    if retired := [plate for plate in plates if plate.retired]:
        _each_alone(retired, _panel(retired))
    if not (plates := [plate for plate in plates if not plate.retired]):
        return []
    panel = _panel(plates)
    alone = _each_alone(plates, panel)
    findings = correct_survey_shifts(plates)
    numbers = np.array([plate.load_group for plate in plates])
    groups = [np.flatnonzero(numbers == number) for number in np.unique(numbers)]
    if groups := [group for group in groups if len(group) >= LEAST_GROUP]:
        shifts_mm = np.zeros(alone.search.found.shape)
        for row, plate in enumerate(plates):
            for (kind, at), shift_mm in plate.shifts_mm.items():
                shifts_mm[kind, row, at] = shift_mm
        corrected = replace(panel, settlement_mm=panel.without(shifts_mm)) if findings else panel
        together = search_against_neighbours(corrected, alone, groups, survey_wide=shifts_mm != 0)
        for plate, faults in zip(plates, together, strict=True):
            plate.faults = faults
    return findings


def _set_aside_copies(plates: Sequence[WorkingPlate]) -> None:
    if plates:
        panel = _panel(plates)
        noise = noise_of(panel, panel.settlement_mm)
        for plate, noise_mm in zip(plates, noise.plate_mm.tolist(), strict=True):
            set_aside_copied_runs(plate, noise_mm)


def _each_alone(plates: Sequence[WorkingPlate], panel: Panel) -> AloneResult:
    alone = search_alone(panel)
    for i, (plate, faults) in enumerate(zip(plates, alone.faults, strict=True)):
        noise_mm = float(alone.noise.plate_mm[i])
        plate.faults, plate.own_faults, plate.noise_mm = faults, faults, noise_mm
        plate.reading_noise_mm = alone.noise.reading_mm[i, : len(plate.days)]
        # Cumulative settlement starts at zero or more, however fast the ground then moves.
        if (
            plate.values_mm[0]
            < -BAD_FIRST_SD * noise_mm
            < -GOOD_SECOND_SD * noise_mm
            < plate.values_mm[1]
        ):
            plate.set_aside(0, "bad_first")
    return alone


def _panel(plates: Sequence[WorkingPlate]) -> Panel:
    known: dict[tuple[int, bytes], LoadPhases] = {}
    for plate in plates:
        key = id(plate.load), plate.days.tobytes()
        plate.phases = known[key] = known.get(key) or load_phases(plate.days, plate.load)
    phases = zip(*(vars(plate.phases).values() for plate in plates), strict=True)
    return Panel(
        counts=np.array([len(plate.days) for plate in plates]),
        days=padded([plate.days for plate in plates]),
        settlement_mm=padded([plate.values_mm for plate in plates]),
        phases=LoadPhases(*map(padded, phases)),
        logged=padded([plate.marked(plate.logged) for plate in plates]),
        stepped=padded([plate.marked(plate.stepped) for plate in plates]),
        trusted=padded([plate.trusted[plate.rows] for plate in plates]),
        least_noise_mm=padded([plate.least_noise_mm for plate in plates]),
    )
