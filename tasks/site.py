"""Sort a project's valid readings into its zones."""

import math
from dataclasses import dataclass, replace
from datetime import date
from itertools import chain
from pathlib import PurePosixPath

import pandas as pd

from config.patterns import is_pattern, matching_keys, plate_matches
from config.project import Project, ZoneSettings
from settlewatch.assemble import Positions, is_reading, surveyed_plates, zone_load
from settlewatch.days import to_day
from settlewatch.names import name_key, tidy_name
from settlewatch.zone import Zone
from tasks.step import log_counts, step
from tasks.validate import Validated


@dataclass(frozen=True)
class Site:
    """A project with all its readings, from which any night can be worked out.

    Attributes:
        row_positions: For each plate's key, where its readings stand in `surveys.rows`.
    """

    project: Project
    today: date
    surveys: Validated
    zones: tuple[Zone, ...]
    row_positions: dict[str, Positions]

    @property
    def language(self) -> str:
        return self.project.settings.language

    @property
    def plate_count(self) -> int:
        return sum(len(zone.plates) for zone in self.zones)


@step("sort into zones")
def site_of(project: Project, surveys: Validated, today: date) -> Site:
    """A plate that matches two zones counts in both, which is the safe reading."""
    settings, plates = project.settings, surveyed_plates(surveys.rows)
    load_rows = surveys.rows[~is_reading(surveys.rows)]
    lost = _lost_plates(surveys.rejects)
    keys = matching_keys(plates, [zone.plates for zone in settings.zones])
    claimed, zones = set(chain(*keys)), []
    for zone, own in zip(settings.zones, keys, strict=True):
        members = tuple(replace(plates[k][0], methods=settings.methods_of(zone, k)) for k in own)
        # A correction that fits no zone goes to the first, to be reported rather than ignored.
        corrections = tuple(
            correction
            for correction in settings.corrections
            if not correction.plate
            or plate_matches(correction.plate, zone.plates)
            or (zone is settings.zones[0] and name_key(correction.plate) not in claimed)
        )
        zones.append(
            Zone(
                name=zone.name,
                plates=members,
                criteria=settings.criteria_of(zone),
                plan=zone,
                load=zone_load(_gauge_rows(load_rows, zone, alone=len(settings.zones) == 1)),
                corrections=corrections,
                required=_required(zone, lost),
                design=zone.design,
                riprap=zone.riprap,
            )
        )
    log_counts(zones=len(zones), plates=len(plates))
    return Site(project, today, surveys, tuple(zones), {k: at for k, (_, at) in plates.items()})


def _gauge_rows(rows: pd.DataFrame, zone: ZoneSettings, alone: bool) -> pd.DataFrame:
    """The load rows that speak for the whole zone. Fill read at one plate does not."""
    if rows.empty:
        return rows
    keys = rows["key"].unique()
    named = rows["key"].isin([k for k in keys if plate_matches(k, (zone.name, *zone.gauges))])
    at_plate = rows["key"].isin([k for k in keys if k and plate_matches(k, zone.plates)])
    if zone.gauges:
        return rows[named | (alone & (rows["key"] == ""))]
    return rows[named | (at_plate & rows["vacuum_kpa"].notna()) | (alone & ~at_plate)]


def _lost_plates(rejects: pd.DataFrame) -> list[tuple[float, str, bool]]:
    """(from day, name, whether it is surely a plate) for the names that rejects point to."""
    lost = []
    for row in rejects.drop_duplicates(["file", "sheet", "plate", "check"]).to_dict("records"):
        if row["check"] == "file":
            lost.append((-math.inf, tidy_name(PurePosixPath(row["file"]).stem), False))
        elif row["check"] == "range":
            lost.append((to_day(row["date"]), row["plate"], True))
        elif row["check"] != "unknown_gauge" and (name := row["plate"] or row["sheet"]):
            lost.append((-math.inf, tidy_name(name), False))
    return lost


def _required(
    zone: ZoneSettings, lost: list[tuple[float, str, bool]]
) -> tuple[tuple[float, str], ...]:
    """Plates that the zone cannot be judged without: those it names, and those only rejected."""
    named = [(-math.inf, name) for name in zone.plates if not is_pattern(name)]
    # "*" would take any stray file or footer for a plate.
    telling = tuple(pattern for pattern in zone.plates if pattern.strip("*?"))
    return (
        *named,
        *(
            (day, name)
            for day, name, sure in lost
            if plate_matches(name, zone.plates if sure else telling)
        ),
    )
