"""Propose zones from the plates' names and load records, and regroup them."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import pandas as pd

from config.document import Document
from config.edits import ProjectFile
from config.patterns import is_pattern, matching_keys, plate_matches
from settlewatch.assemble import LOADS, is_reading, surveyed_plates, with_keys
from settlewatch.errors import InputError
from settlewatch.language import tr
from settlewatch.loading import LoadPlan, load_history
from settlewatch.names import name_key, natural_order, tidy_name
from settlewatch.spellings import Series, loose_key
from settlewatch_app.start.questions import FileView

# Fill takes some weeks to cross one zone. Plates loaded further apart are unloaded apart too.
_APART_DAYS = 60
_SEPARATORS = " -_./#"


@dataclass(frozen=True)
class Instruments:
    """The instruments that the files name, each by its key, and the rows of plates and gauges."""

    plates: dict[str, str]
    gauges: dict[str, str]
    piezometers: dict[str, str]
    rows: pd.DataFrame

    @classmethod
    def of(cls, views: Sequence[FileView]) -> Self:
        surveys = {view.name: view.survey for view in views if view.survey}
        frames = [s.readings.assign(file=name) for name, s in surveys.items() if len(s.readings)]
        if not frames:
            return cls({}, {}, {}, pd.DataFrame())
        rows = with_keys(pd.concat(frames, ignore_index=True))
        listed = [entry.plate for survey in surveys.values() for entry in survey.listed]
        plates = _by_key([*rows.loc[is_reading(rows), "plate"].unique(), *listed])
        gauges = _by_key(list(rows.loc[rows[LOADS].notna().any(axis=1), "plate"].unique()))
        gauges = {key: name for key, name in gauges.items() if key not in plates}
        tips = [name for s in surveys.values() for name in s.piezometers["piezometer"].unique()]
        return cls(plates, gauges, _by_key(tips), rows)

    @property
    def kinds(self) -> dict[str, dict[str, str]]:
        """Each kind, under the key of `[[zones]]` that lists it."""
        return {"plates": self.plates, "gauges": self.gauges, "piezometers": self.piezometers}

    def loaded(self) -> set[str]:
        """The keys that have a record of fill, ground level or vacuum."""
        rows = self.rows
        return (
            set(rows.loc[rows[LOADS].notna().any(axis=1), "key"].unique()) if len(rows) else set()
        )


def propose_zones(found: Instruments) -> list[dict[str, Any]]:
    """Entries for `[[zones]]`: plates of one series, such as A5-1 and A5-2, loaded together."""
    zones: list[dict[str, Any]] = []
    full_days, taken = _full_load_days(found), set[str]()
    for stem, keys in _series(found.plates).items():
        parts = _loaded_together(keys, full_days)
        for number, part in enumerate(parts, 1):
            name = f"{stem} ({number})" if len(parts) > 1 else stem
            while name_key(name) in taken:
                name += "'"
            taken.add(name_key(name))
            zones.append({"name": name, "plates": _patterns(part, found.plates)})
    if len(zones) > 1:  # a project's only zone takes every gauge
        for key, gauge in found.gauges.items():
            owner = _owner(key, zones, found)
            if owner and name_key(owner["name"]) != key:
                owner.setdefault("gauges", []).append(gauge)
    for key, name in found.piezometers.items():
        if owner := zones[0] if len(zones) == 1 else _owner(key, zones, found):
            owner.setdefault("piezometers", []).append(name)
    return zones


def with_zones(file: ProjectFile, zones: Sequence[dict[str, Any]]) -> ProjectFile:
    def edit(document: Document) -> None:
        for zone in zones:
            document.add("zones", zone)

    return file.edited(edit)


def regrouped(
    file: ProjectFile, found: Instruments, names: Sequence[str], target: str | None
) -> ProjectFile:
    """Move instruments to a zone, which may be new, or to none. A zone with no plate left goes."""
    moved, target = {name_key(name) for name in names}, target and tidy_name(target)
    if not moved or target == "":
        raise InputError(tr("Tick some plates, and name the zone to move them to."))
    zones = list(file.project.settings.zones) if file.given.get("zones") else []
    kinds = found.kinds
    arriving = {kind: [key for key in known if key in moved] for kind, known in kinds.items()}

    def edit(document: Document) -> None:
        if target and name_key(target) not in [name_key(zone.name) for zone in zones]:
            lists = {kind: _patterns(arriving[kind], kinds[kind]) or None for kind in kinds}
            if not lists["plates"]:
                raise InputError(tr("A new zone needs at least one plate."))
            document.add("zones", {"name": target} | lists)
        for index, zone in reversed(list(enumerate(zones))):
            lists = {}
            for kind, known in kinds.items():
                patterns = getattr(zone, kind)
                if target and name_key(zone.name) == name_key(target):
                    new = [key for key in arriving[kind] if not plate_matches(key, patterns)]
                    lists[kind] = [*patterns, *_patterns(new, known)] or None
                else:
                    lists[kind] = _without(patterns, moved, known) or None
            if lists["plates"]:
                document.set_in("zones", index, lists)
            else:
                document.remove("zones", index)

    if target is None and not any(_without(z.plates, moved, found.plates) for z in zones):
        raise InputError(tr("At least one zone must keep a plate."))
    return file.edited(edit)


def _by_key(names: Sequence[str]) -> dict[str, str]:
    return {name_key(name): name for name in sorted(filter(None, names), key=natural_order)}


def _stem(name: str) -> str:
    """What stands before a name's last number: "A5-" of "A5-12"."""
    return re.sub(r"[0-9]+[^0-9]*$", "", tidy_name(name))


def _series(plates: dict[str, str]) -> dict[str, list[str]]:
    """Keys by the name of their series. A misspelt name stays with the series that it is like."""
    groups: dict[str, list[str]] = defaultdict(list)
    for key in plates:
        groups[loose_key(_stem(key))].append(key)
    known = Series(key for keys in groups.values() if len(keys) > 1 for key in keys)
    for stem, keys in list(groups.items()):
        likely = (known.respelt(keys[0]) or known.mistyped(keys[0])) if len(keys) == 1 else []
        if likely and (home := loose_key(_stem(likely[0]))) != stem and home in groups:
            groups[home] += groups.pop(stem)
    named: dict[str, list[str]] = defaultdict(list)
    for keys in groups.values():
        named[_stem(plates[keys[0]]).strip(_SEPARATORS) or plates[keys[0]]] += keys
    return named


def _full_load_days(found: Instruments) -> dict[str, float]:
    """The day from which each plate's own record shows a constant load, where it has one."""
    days = {}
    dated = found.rows[found.rows["date"].notna()] if len(found.rows) else found.rows
    for key, plate in surveyed_plates(dated).items() if len(dated) else ():
        if len(plate.load.days):
            history = load_history(plate.load, LoadPlan(), plate.load.days[-1], None)
            if history.start_day is not None:
                days[key] = history.start_day
    return days


def _loaded_together(keys: list[str], full_days: dict[str, float]) -> list[list[str]]:
    """Split a series where its dates of full load lie far apart, if every plate has one."""
    if not all(key in full_days for key in keys):
        return [keys]
    parts: list[list[str]] = []
    for key in sorted(keys, key=full_days.__getitem__):
        if not parts or full_days[key] - full_days[parts[-1][-1]] > _APART_DAYS:
            parts.append([])
        parts[-1].append(key)
    # A plate alone is more likely a late or faulty one, which must go on holding its zone.
    if any(len(part) == 1 for part in parts):
        return [keys]
    return [sorted(part, key=natural_order) for part in parts]


def _patterns(keys: Sequence[str], known: dict[str, str]) -> list[str]:
    """A pattern for each series that is there whole, so that its new plates join; else names."""
    by_stem: dict[str, list[str]] = defaultdict(list)
    for key in keys:
        by_stem[_stem(key)].append(key)
    patterns = []
    for stem, own in by_stem.items():
        pattern = _stem(known[own[0]]) + "*"
        whole = stem and len(own) > 1 and set(matching_keys(known, [(pattern,)])[0]) <= set(keys)
        patterns += [pattern] if whole else [known[key] for key in own]
    return patterns


def _without(patterns: Sequence[str], moved: set[str], known: dict[str, str]) -> list[str]:
    kept = []
    for pattern, keys in zip(patterns, matching_keys(known, [(p,) for p in patterns]), strict=True):
        if moved.isdisjoint(keys):
            kept.append(pattern)
        elif is_pattern(pattern):
            kept += _patterns([key for key in keys if key not in moved], known)
    return list(dict.fromkeys(kept))


def _owner(gauge: str, zones: list[dict[str, Any]], found: Instruments) -> dict[str, Any] | None:
    """The zone whose name is in a gauge's, or else the only one that shares its file."""
    for zone in sorted(zones, key=lambda zone: -len(zone["name"])):
        if re.search(rf"(?<![A-Z0-9]){re.escape(name_key(zone['name']))}(?![A-Z0-9])", gauge):
            return zone
    rows = found.rows
    beside = rows.loc[rows["file"].isin(rows.loc[rows["key"] == gauge, "file"]), "key"].unique()
    sharing = matching_keys(set(beside) & set(found.plates), [tuple(z["plates"]) for z in zones])
    owners = [zone for zone, keys in zip(zones, sharing, strict=True) if keys]
    return owners[0] if len(owners) == 1 else None
