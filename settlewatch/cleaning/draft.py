"""A plate while it is being cleaned."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from settlewatch.cleaning import messages, noise
from settlewatch.cleaning.corrections import Correction
from settlewatch.cleaning.faults import Faults
from settlewatch.cleaning.plates import CleanPlate, Finding, RawPlate
from settlewatch.cleaning.spells import Spells
from settlewatch.days import Floats, to_day
from settlewatch.loading.history import LoadHistory
from settlewatch.record import Record


class Draft:
    """Starts with what the surveyor and the engineer have said, and one reading for each time.

    Attributes:
        rows: Of the readings that are searched for faults. `days`, `values_mm`, `spells` and
            `faults` have a value for each of these; the other arrays, for every row.
        settled: Rows that follow a jump which the engineer has explained.
        load_group: Shared by the plates that were loaded alike, and so should move alike.
        own_faults: As found without the neighbours' help.
        shifts_mm: By kind of fault and searched reading, what its whole survey accounts for.
    """

    spells: Spells
    load_group: int

    def __init__(
        self, raw: RawPlate, read_mm: Floats, load: LoadHistory, corrections: Sequence[Correction]
    ) -> None:
        count = len(raw.days)
        self.raw, self.name, self.load, self.read_mm = raw, raw.name, load, read_mm
        self.retired = any(correction.action == "retire" for correction in corrections)
        self.flag: NDArray[np.object_] = np.full(count, "", dtype=object)
        self.offset_mm = np.zeros(count)
        self.findings: list[Finding] = []
        self.trusted, self.stepped, self.settled, self.logged = np.zeros((4, count), dtype=bool)
        if any(raw.event):
            self.flag[raw.event == "deselected"] = "deselected"
            self.logged = (raw.event != "") & (raw.event != "deselected")
        for correction in corrections:
            self._apply(correction)
        self.rounded_to_mm = noise.resolution_mm(read_mm)
        self.noise_mm = max(noise.UNKNOWN_MM, 0.4 * self.rounded_to_mm)
        self.faults: Faults | None = None
        self.own_faults: Faults | None = None
        self.shifts_mm: dict[tuple[int, int], float] = {}
        self.select(np.flatnonzero(self.flag == ""))
        if (self.days[1:] == self.days[:-1]).any():
            self._choose_among_duplicates()

    def select(self, rows: NDArray[np.intp]) -> None:
        """Go on with these rows."""
        self.rows, self.days = rows, self.raw.days[rows]
        self.values_mm = (self.read_mm + self.offset_mm)[rows]

    def marked(self, marks: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """Marks moved to the searched readings: one on a row left out passes to the next."""
        moved = np.zeros(len(self.rows) + 1, dtype=bool)
        if marks.any():
            moved[self.rows.searchsorted(marks.nonzero()[0])] = True
        moved[0] = False
        return moved[:-1]

    def set_aside(self, at: int | slice, flag: str) -> None:
        """Flag searched readings, unless the engineer has restored them."""
        rows = np.atleast_1d(self.rows[at])
        self.flag[rows[~self.trusted[rows]]] = flag

    def take_out_step(self, at: int, size_mm: float) -> None:
        self.offset_mm[self.raw.days >= self.days[at]] -= size_mm

    def record(self) -> Record:
        used = self.flag == ""
        return Record(self.raw.days[used], (self.read_mm + self.offset_mm)[used])

    def finished(self, record: Record) -> CleanPlate:
        settlement_mm = self.read_mm + self.offset_mm
        return CleanPlate(
            self.name,
            self.raw.days,
            settlement_mm,
            self.flag,
            self.offset_mm,
            record,
            self.noise_mm,
        )

    def _apply(self, correction: Correction) -> None:
        days, day = self.raw.days, to_day(correction.date)
        first, end = days.searchsorted([day, to_day(correction.until or correction.date) + 1])
        if correction.action in ("exclude", "restore"):
            self.flag[first:end] = "excluded" if correction.action == "exclude" else ""
            self.trusted[first:end] = correction.action == "restore"
            if first == end < len(days) and correction.plate:
                self.findings.append(messages.unmatched(correction))
        elif correction.action != "retire" and first < len(days):
            self.settled[first] = True
            if correction.action == "keep":
                self.trusted[first] = True
            elif correction.rise_mm is None:
                self.stepped[first] = True
            # A plate put in after the benchmark moved never felt it.
            elif first > 0 or correction.plate:
                self.offset_mm[first:] += correction.rise_mm
                self.findings.append(messages.logged(self.name, days[first], -correction.rise_mm))

    def _choose_among_duplicates(self) -> None:
        """Of the readings at one time, keep the nearest to the line through its neighbours."""
        times, first, counts = np.unique(self.days, return_index=True, return_counts=True)
        sure_days, sure_mm = times[counts == 1], self.values_mm[first[counts == 1]]
        for start, count in zip(first[counts > 1], counts[counts > 1], strict=True):
            day, rivals_mm = self.days[start], self.values_mm[start : start + count]
            expected_mm = noise.median(rivals_mm)
            if len(sure_days) > 1:
                after = min(max(int(sure_days.searchsorted(day)), 1), len(sure_days) - 1)
                (day0, day1), (mm0, mm1) = (a[after - 1 : after + 1] for a in (sure_days, sure_mm))
                expected_mm = mm0 + (mm1 - mm0) * (day - day0) / (day1 - day0)
            rows = self.rows[start : start + count]
            self.flag[np.delete(rows, np.abs(rivals_mm - expected_mm).argmin())] = "duplicate"
        self.select(np.flatnonzero(self.flag == ""))
