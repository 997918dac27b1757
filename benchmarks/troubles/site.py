"""One simulated zone as its files would hold it, which a trouble may then spoil."""

from datetime import date, timedelta

import numpy as np
import pandas as pd

from benchmarks.ground import FILL_KPA_PER_M, GROUNDS, simulate_zone

LIMIT_PCT = 90.0
MOST_PLATES = 8


class Site:
    """A row is a plate and a column a survey. `true_mm` plus `error_mm` is what is read.

    Attributes:
        since: The first survey at which the trouble could give a wrong "ready".
        forbidden: The zone must not be ready from `since` on, whatever its consolidation.
        keys, tables: Lines of project.toml, within the zone's entry and after all zones.
        files: Further files, by the end of their name.
        edits: Functions that change the survey table before it is saved.
    """

    def __init__(self, name, seed):
        zone = simulate_zone(GROUNDS[seed % len(GROUNDS)], seed)
        self.name, self.rng, self.ramps = name, np.random.default_rng([seed, 11]), zone.ramps
        self.start = date(2015, 1, 1) + timedelta(int(self.rng.integers(365)))
        true_mm = np.array([np.interp(zone.survey_days, zone.days, mm) for mm in zone.true_mm])
        self.days, self.true_mm = zone.survey_days, true_mm[:MOST_PLATES]
        self.final_mm = zone.final_mm[:MOST_PLATES].copy()
        self.error_mm = (zone.read_mm - true_mm)[:MOST_PLATES]
        self.fill_m = zone.fill_m[:MOST_PLATES].copy()
        self.design_fill_m = round(sum(kpa for *_, kpa in zone.ramps) / FILL_KPA_PER_M, 2)
        self.full = int(self.days.searchsorted(zone.full_load_day))
        self.plates = [f"{name}-{n + 1}" for n in range(len(self.true_mm))]
        self.last = self.after(self.reaching(LIMIT_PCT), 300)
        self.since, self.forbidden = self.full, False
        self.keys, self.tables = [f"design_fill_m = {self.design_fill_m}"], []
        self.files, self.edits = {}, []

    def degree_pct(self):
        """The slowest plate's true U at each survey."""
        return 100 * (self.true_mm / self.final_mm[:, None]).min(axis=0)

    def reaching(self, degree_pct):
        """The first survey under full load at which the slowest plate has this U."""
        reached = self.degree_pct() >= degree_pct
        return max(int(reached.argmax()) if reached.any() else len(self.days) - 40, self.full)

    def after(self, survey, days):
        return min(int(self.days.searchsorted(self.days[survey] + days)), len(self.days) - 1)

    def between(self, first, last):
        return int(self.rng.integers(first, max(first, last) + 1))

    def date(self, day):
        return self.start + timedelta(int(day))

    def dates(self, days=None):
        days = self.days[: self.last + 1] if days is None else days
        return pd.Timestamp(self.start) + pd.to_timedelta(days, unit="D")

    def table(self):
        count = self.last + 1
        table = pd.DataFrame(
            {
                "plate": np.repeat(self.plates, count),
                "date": np.tile(self.dates(), len(self.plates)),
                "settlement_mm": (self.true_mm + self.error_mm)[:, :count].ravel().round(1),
                "fill_m": self.fill_m[:, :count].ravel(),
            }
        )
        for edit in self.edits:
            table = edit(table)
        return table

    def save(self, folder):
        """Write the files into surveys/, and return the zone's entry of project.toml."""
        self.files["survey.csv"] = self.table()
        for ending, content in self.files.items():
            # No name gives the zone away: that must come from what the file holds.
            path = folder / "surveys" / f"crew{self.name[1:]}{ending}"
            if isinstance(content, dict):
                with pd.ExcelWriter(path) as workbook:
                    for sheet, table in content.items():
                        table.to_excel(workbook, sheet_name=sheet, index=False)
            else:
                content.to_csv(path, index=False)
        return ["[[zones]]", f'name = "{self.name}"', f'plates = ["{self.name}-*"]', *self.keys]


def as_levels(table):
    return table.assign(level_m=(6 - table.pop("settlement_mm") / 1000).round(4))
