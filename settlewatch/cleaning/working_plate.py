"""A plate while it is being cleaned."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from settlewatch.cleaning import messages, noise
from settlewatch.cleaning.constants import DEFAULT_NOISE_MM, ROUNDING_NOISE, SWING_NOISE
from settlewatch.cleaning.corrections import Correction
from settlewatch.cleaning.faults import Faults
from settlewatch.cleaning.load_phases import LoadPhases
from settlewatch.cleaning.plates import CleanPlate, Finding, RawPlate
from settlewatch.cleaning.repeats import survey_starts
from settlewatch.days import Floats, to_day
from settlewatch.loading.history import LoadHistory
from settlewatch.record import Record


class WorkingPlate:
    """A plate's flags and offsets so far, starting from the remarks and corrections.

    Attributes:
        rows: The first row of each survey that is searched for faults. `days`, `values_mm`,
            `phases`, `faults` and the two noises have a value for each of these surveys; the
            other arrays, for every row.
        explained: Rows that follow a jump which the engineer has explained.
        logged, stepped, trusted: As in `Panel`.
        load_group: Shared by the plates that were loaded alike, and so should move alike.
        own_faults: As found without the neighbours' help.
        shifts_mm: By kind of fault and searched reading, what its whole survey accounts for.
    """

    phases: LoadPhases
    load_group: int

    def __init__(
        self,
        raw: RawPlate,
        read_mm: Floats,
        load: LoadHistory,
        corrections: Sequence[Correction],
        misdated: NDArray[np.bool_] | None = None,
    ) -> None:
        count = len(raw.days)
        self.raw, self.name, self.load, self.read_mm = raw, raw.name, load, read_mm
        self.retired = any(correction.action == "retire" for correction in corrections)
        self.flag: NDArray[np.object_] = np.full(count, "", dtype=object)
        self.offset_mm = np.zeros(count)
        self.findings: list[Finding] = []
        self.trusted, self.stepped, self.explained, self.logged = np.zeros((4, count), dtype=bool)
        if misdated is not None:
            self.flag[misdated] = "wrong_date"
        if any(raw.event):
            self.flag[raw.event == "deselected"] = "deselected"
            self.logged = (raw.event != "") & (raw.event != "deselected")
        for correction in corrections:
            self._apply(correction)
        self.noise_mm, self.swing_mm = DEFAULT_NOISE_MM, 0.0
        self.faults: Faults | None = None
        self.own_faults: Faults | None = None
        self.shifts_mm: dict[tuple[int, int], float] = {}
        self.select()

    def select(self) -> None:
        """Go on with the rows that have no flag, as one mean for each survey."""
        self.rows, self.days, self.values_mm = self._surveys()
        self.resolution_mm = noise.resolution_mm(self.read_mm[self.rows])
        self.least_noise_mm = np.maximum(
            ROUNDING_NOISE * self.resolution_mm, SWING_NOISE * self.swing_mm
        )
        self.reading_noise_mm = np.maximum(self.least_noise_mm, self.noise_mm)

    def take_first_usable_level_as_datum(self) -> None:
        """Levels count from the first, which must not be one that is left out."""
        if len(self.rows) and self.flag[0] != "" and not np.isnan(self.raw.level_m).any():
            self.offset_mm -= self.read_mm[self.rows[0]]
            self.select()

    def marked(self, marks: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """Turn a mask of rows into one of surveys. A mark on a flagged row passes to the next."""
        moved = np.zeros(len(self.rows) + 1, dtype=bool)
        if marks.any():
            moved[self.rows.searchsorted(marks.nonzero()[0])] = True
        moved[0] = False
        return moved[:-1]

    def set_aside(self, at: int | slice, flag: str) -> None:
        """Flag every reading of these surveys, unless the engineer has restored it."""
        first, end = (at, at + 1) if isinstance(at, int) else (at.start, at.stop)
        rows = slice(self.rows[first], self.rows[end] if end < len(self.rows) else None)
        self.flag[rows][(self.flag[rows] == "") & ~self.trusted[rows]] = flag

    def take_out_step(self, at: int, size_mm: float) -> None:
        self.offset_mm[self.raw.days >= self.raw.days[self.rows[at]]] -= size_mm

    def record(self) -> Record:
        return Record(*self._surveys()[1:])

    def finished(self, record: Record) -> CleanPlate:
        nearest = np.minimum(self.days.searchsorted(record.days), len(self.days) - 1)
        return CleanPlate(
            name=self.name,
            row_id=self.raw.row_id,
            days=self.raw.days,
            settlement_mm=self.read_mm + self.offset_mm,
            flag=self.flag,
            offset_mm=self.offset_mm,
            record=record,
            noise_mm=self.noise_mm,
            record_noise_mm=self.reading_noise_mm[nearest],
        )

    def _surveys(self) -> tuple[NDArray[np.intp], Floats, Floats]:
        """The first row, the mean time and the mean settlement of each survey that is in use."""
        rows = np.flatnonzero(self.flag == "")
        days, values_mm = self.raw.days[rows], (self.read_mm + self.offset_mm)[rows]
        starts = survey_starts(days)
        if len(starts) == len(rows):
            return rows, days, values_mm
        counts = np.diff(starts, append=len(rows))
        means = (np.add.reduceat(column, starts) / counts for column in (days, values_mm))
        return rows[starts], next(means), next(means)

    def _apply(self, correction: Correction) -> None:
        days, day = self.raw.days, to_day(correction.date)
        first, end = days.searchsorted([day, to_day(correction.until or correction.date) + 1])
        if correction.action in ("exclude", "restore"):
            self.flag[first:end] = "excluded" if correction.action == "exclude" else ""
            self.trusted[first:end] = correction.action == "restore"
            if first == end < len(days) and correction.plate:
                self.findings.append(messages.unmatched(correction))
        elif correction.action in ("step", "keep") and first < len(days):
            self.explained[first] = True
            if correction.action == "keep":
                self.trusted[first] = True
            elif correction.rise_mm is None:
                self.stepped[first] = True
            # A plate put in after the benchmark moved never felt it.
            elif first > 0 or correction.plate:
                self.offset_mm[first:] += correction.rise_mm
                self.findings.append(messages.logged(self.name, days[first], -correction.rise_mm))
