"""One name for each plate, however the files spell it and whichever plate it replaced."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

import pandas as pd

from config.entries import ZoneSettings
from config.patterns import plate_matches
from config.project import ProjectSettings
from settlewatch.assemble import is_reading, with_keys
from settlewatch.cleaning import Correction
from settlewatch.names import name_key
from settlewatch.spellings import loose_key


@dataclass
class PlateNames:
    """How names were joined.

    Attributes:
        joined: From the key of another spelling, or of a replaced plate, to the plate's name.
        replacements: What `continues` implies: a step at the join, and the old plate's retirement.
    """

    joined: dict[str, str] = field(default_factory=dict)
    replacements: list[Correction] = field(default_factory=list)

    def name_of(self, name: str) -> str:
        while name_key(name) in self.joined:
            name = self.joined[name_key(name)]
        return name

    def plates_of(self, zone: ZoneSettings) -> tuple[str, ...]:
        """The zone's names and patterns, and the plates that these reach under another name."""
        others = (self.name_of(key) for key in self.joined if plate_matches(key, zone.plates))
        return (*zone.plates, *others)

    def corrections(self, settings: ProjectSettings) -> list[Correction]:
        """The project's, under the joined names. Retiring an old name does not retire the plate."""
        given = [
            c.model_copy(update={"plate": self.name_of(c.plate)}) if c.plate else c
            for c in settings.corrections
            if not (c.action == "retire" and name_key(c.plate or "") in self.joined)
        ]
        return [*given, *self.replacements]


def join_names(rows: pd.DataFrame, settings: ProjectSettings) -> tuple[pd.DataFrame, PlateNames]:
    """The rows under their plates' names, with `key`, and how the names were joined."""
    names, rows = PlateNames(), with_keys(rows)
    for entry in settings.plates:
        aliases = {name_key(alias) for alias in entry.aliases} - {name_key(entry.name)}
        names.joined |= dict.fromkeys(aliases, entry.name)
    rows = _renamed(rows, names)
    names.joined |= _spellings(rows, settings)
    rows = _renamed(rows, names)
    for start, name, old_name in sorted(_replacements(rows, settings, names)):
        earlier = (rows["key"] == name_key(old_name)) & (rows["date"] < start)
        rows = with_keys(rows.assign(plate=rows["plate"].mask(earlier, name)))
        names.joined[name_key(old_name)] = name
        # Its own later readings stay on view, but no longer count.
        names.replacements.append(Correction(plate=old_name, date=start.date(), action="retire"))
        if earlier.any():
            names.replacements.append(Correction(plate=name, date=start.date(), action="step"))
    names.replacements = [
        c.model_copy(update={"plate": names.name_of(c.plate or "")}) if c.action == "step" else c
        for c in names.replacements
    ]
    return rows, names


def _renamed(rows: pd.DataFrame, names: PlateNames) -> pd.DataFrame:
    renames = {key: names.name_of(key) for key in rows["key"].cat.categories if key in names.joined}
    if not renames:
        return rows
    plates = rows["key"].astype("str").map(renames).fillna(rows["plate"])
    return with_keys(rows.assign(plate=plates.astype("str")))


def _spellings(rows: pd.DataFrame, settings: ProjectSettings) -> dict[str, str]:
    """Names that differ only in separators or leading zeros, and are never read on one day."""
    alike = defaultdict(list)
    # The engineer has said what these are.
    settled = {name_key(c.plate or "") for c in settings.corrections if c.action == "retire"}
    settled |= {name_key(entry.continues) for entry in settings.plates if entry.continues}
    for key in rows["key"].cat.categories:
        if key and key not in settled:
            alike[loose_key(key)].append(key)
    suspects = [key for keys in alike.values() if len(keys) > 1 for key in keys]
    read = rows[rows["key"].isin(suspects) & is_reading(rows)] if suspects else rows[:0]
    named = {name_key(entry.name) for entry in settings.plates}
    joined: dict[str, str] = {}
    for _, group in read.groupby(read["key"].astype("str").map(loose_key)):
        group = group.assign(day=group["date"].dt.normalize()).drop_duplicates(["key", "day"])
        zones = {
            key: tuple(zone.name for zone in settings.zones if plate_matches(key, zone.plates))
            for key in group.sort_values("day", kind="stable")["key"].unique()
        }
        if group["day"].duplicated().any() or len(set(zones.values()) - {()}) > 1:
            continue
        # The spelling that project.toml knows, or else the first.
        chosen = min(zones, key=lambda key: (not zones[key], key not in named))
        name = group.loc[group["key"] == chosen, "plate"].iloc[0]
        joined |= {key: name for key in zones if key != chosen}
    return joined


def _replacements(
    rows: pd.DataFrame, settings: ProjectSettings, names: PlateNames
) -> Iterator[tuple[pd.Timestamp, str, str]]:
    """(first reading, name, name of the plate that it continues) for each that has been read."""
    for entry in (entry for entry in settings.plates if entry.continues):
        name, old_name = names.name_of(entry.name), names.name_of(entry.continues or "")
        dates = rows.loc[(rows["key"] == name_key(name)) & is_reading(rows), "date"].dropna()
        if len(dates) and name_key(name) != name_key(old_name):
            yield dates.min().normalize(), name, old_name
