"""Sort a project's valid readings into its zones."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import chain

import pandas as pd

from config.entries import ZoneSettings
from config.patterns import matching_keys, plate_matches
from config.project import Project, ProjectSettings
from settlewatch.assemble import is_reading, surveyed_plates, zone_load
from settlewatch.cleaning import Correction
from settlewatch.names import name_key
from settlewatch.zone import Zone
from tasks.absences import absences
from tasks.piezometers import zone_piezometers
from tasks.step import log_counts, step
from tasks.validate import Validated


@dataclass(frozen=True)
class Site:
    """A project with all its readings, from which any night can be worked out."""

    project: Project
    today: date
    surveys: Validated
    zones: tuple[Zone, ...]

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
    names = surveys.names
    patterns = [names.plates_of(zone) for zone in settings.zones]
    keys = matching_keys(plates, patterns)
    absent = absences(settings, surveys, {key: p.raw.days for key, p in plates.items()})
    corrections = _share_out(names.corrections(settings), settings, patterns, set(chain(*keys)))
    piezometers = zone_piezometers(settings, surveys.piezometers.rows, names)
    zones = []
    for number, (zone, own) in enumerate(zip(settings.zones, keys, strict=True)):
        members = tuple(replace(plates[k], methods=settings.methods_of(zone, k)) for k in own)
        joined = [(other, names.name_of(other)) for other in names.joined]
        zones.append(
            Zone(
                name=zone.name,
                plates=members,
                criteria=settings.criteria_of(zone),
                plan=zone,
                load=zone_load(_gauge_rows(load_rows, zone, alone=len(settings.zones) == 1)),
                corrections=corrections[number],
                absences=tuple(absent[number]),
                joined_names=tuple(pair for pair in joined if name_key(pair[1]) in own),
                design=zone.design,
                riprap=zone.riprap,
                positions_m=_positions_m(own, settings, zone, surveys.positions),
                creep=zone.creep,
                piezometers=piezometers[number] if zone.piezometers else None,
            )
        )
    log_counts(zones=len(zones), plates=len(plates))
    return Site(project, today, surveys, tuple(zones))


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


def _positions_m(
    keys: Sequence[str], settings: ProjectSettings, zone: ZoneSettings, surveyed: pd.DataFrame
) -> dict[str, tuple[float, float]]:
    """From project.toml, or else as first surveyed, which no later survey can change."""
    if settings.criteria_of(zone).max_differential_pct is None:
        return {}
    own = surveyed[surveyed["key"].isin(keys)].sort_values(
        "date", kind="stable", na_position="first"
    )
    first = {row["key"]: row for row in own.drop_duplicates("key").to_dict("records")}
    places = {key: first.get(key, {}) | settings.position_of(key) for key in keys}
    return {k: (p["x_m"], p["y_m"]) for k, p in places.items() if "x_m" in p and "y_m" in p}


def _share_out(
    corrections: Sequence[Correction],
    settings: ProjectSettings,
    patterns: Sequence[tuple[str, ...]],
    claimed: set[str],
) -> list[tuple[Correction, ...]]:
    """Each zone's corrections. Any zone may be waiting for a plate in no zone to be retired."""

    def belongs(correction: Correction, number: int) -> bool:
        if correction.zone is not None:
            return name_key(correction.zone) == name_key(settings.zones[number].name)
        if not correction.plate or plate_matches(correction.plate, patterns[number]):
            return True
        # One that fits no zone goes to the first, to be reported rather than ignored.
        is_stray = name_key(correction.plate) not in claimed
        return is_stray and (number == 0 or correction.action == "retire")

    return [tuple(c for c in corrections if belongs(c, n)) for n in range(len(patterns))]
