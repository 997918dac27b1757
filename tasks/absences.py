"""What each zone is known to have, or may have, beyond the readings that reached it."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import PurePosixPath

import numpy as np
import pandas as pd

from config.patterns import is_pattern, matching_keys, plate_matches
from config.project import ProjectSettings
from settlewatch.days import Floats, to_day, to_days
from settlewatch.names import name_key, tidy_name
from settlewatch.spellings import Series
from settlewatch.surveys.files import without_copy_mark
from settlewatch.zone import Absence
from tasks.piezometer_names import claimed_patterns
from tasks.validate import Validated


def absences(
    settings: ProjectSettings, surveys: Validated, read_days: Mapping[str, Floats]
) -> list[list[Absence]]:
    """For each zone. `read_days` holds the days on which each plate was read, by its key."""
    search = _Search(settings, surveys, read_days)
    found: list[list[Absence]] = [[] for _ in settings.zones]
    for zones, absence in (
        *search.unread_plates(read_days),
        *search.refused_files(read_days),
        *search.stray_names(read_days),
    ):
        for number in zones:
            found[number].append(absence)
    return found


class _Search:
    """Each method yields (numbers of zones, what they lack)."""

    def __init__(
        self, settings: ProjectSettings, surveys: Validated, plates: Mapping[str, Floats]
    ) -> None:
        self.settings, self.surveys, self.series = settings, surveys, Series(plates)
        self.patterns = [surveys.names.plates_of(zone) for zone in settings.zones]
        # "*" would take any stray word for a plate.
        self.telling = [tuple(p for p in own if p.strip("*?")) for own in self.patterns]
        self.rejects = surveys.rejects[~surveys.rejects["of_piezometer"]]
        # A pattern that fits a plate as well cannot tell that a name is no plate's.
        claimed = claimed_patterns(settings)
        fits_plates = matching_keys(plates, [(p,) for p in claimed]) if claimed else []
        self.piezometers = tuple(p for p, own in zip(claimed, fits_plates, strict=True) if not own)

    def unread_plates(self, read: Mapping[str, Floats]) -> Iterator[tuple[list[int], Absence]]:
        """Plates that project.toml or any file names, whether or not they have been read."""
        loads = {name_key(zone.name) for zone in self.settings.zones}
        gauges = tuple(gauge for zone in self.settings.zones for gauge in zone.gauges)
        for day, name, is_sure in self._mentions():
            name = self.surveys.names.name_of(name)
            first_day = read[key][0] if (key := name_key(name)) in read else math.inf
            if first_day <= day or (key not in read and key in loads) or plate_matches(key, gauges):
                continue
            zones = self._zones_of([name], self.patterns if is_sure else self.telling)
            if not zones and is_sure:
                zones = self._zones_of(self.series.respelt(name), self.telling)
                zones = [] if any(likely in read for likely in self.series.respelt(name)) else zones
            yield (
                zones,
                Absence("plate", name, since_day=day, until_day=math.floor(min(first_day, 1e9))),
            )

    def _mentions(self) -> Iterator[tuple[float, str, bool]]:
        """(from day, name, whether it is surely a plate's)."""
        given = [name for zone in self.settings.zones for name in zone.plates]
        given += [entry.name for entry in self.settings.plates]
        yield from ((-math.inf, name, True) for name in given if not is_pattern(name))
        yield from (one for one in self._in_files() if not plate_matches(one[1], self.piezometers))

    def _in_files(self) -> Iterator[tuple[float, str, bool]]:
        for entry in self.surveys.ingested.listed:
            yield to_day(entry["date"]) if entry["date"] else -math.inf, entry["plate"], True
        for key, date in self.surveys.positions.groupby("key")["date"].min().items():
            yield -math.inf if pd.isna(date) else to_day(date), str(key), False
        rejects = self.rejects.sort_values("date", kind="stable")
        for row in rejects.drop_duplicates(["sheet", "plate", "check"]).to_dict("records"):
            if row["check"] == "range":
                yield to_day(row["date"]), row["plate"], True
            elif row["check"] in ("unreadable", "no_date", "future", "too_old"):
                yield -math.inf, tidy_name(row["plate"] or row["sheet"] or ""), False

    def refused_files(self, read: Mapping[str, Floats]) -> Iterator[tuple[list[int], Absence]]:
        """A refused file concerns the zones whose names can be seen in it, or in its path.

        One that shows nothing, and was read before, is taken to be half copied.
        """
        blank = {entry["file"] for entry in self.surveys.ingested.listed}
        for file, refused in self.surveys.ingested.refused.items():
            if refused.read_before and (not refused.names or file in blank):
                continue
            source = self.settings.source_of(file.removeprefix("surveys/"))
            seen = [
                *refused.names,
                *_names_in_path(file),
                *filter(None, [source.plate, source.zone]),
            ]
            seen = [self.surveys.names.name_of(name) for name in seen]
            seen = [name for name in seen if not plate_matches(name, self.piezometers)]
            likely = [spelling for name in seen for spelling in self.series.respelt(name)]
            own = [
                (z.name, *z.gauges, *t)
                for z, t in zip(self.settings.zones, self.telling, strict=True)
            ]
            zones = {*self._zones_of(seen, own), *self._zones_of(likely, self.patterns)}
            yield sorted(zones), Absence("file", file)

    def stray_names(self, read: Mapping[str, Floats]) -> Iterator[tuple[list[int], Absence]]:
        """Names in no zone that nearly match one of its plates, or one of its gauges."""
        rejects = self.rejects
        gauges = Series(
            n for z in self.settings.zones for n in (z.name, *z.gauges) if not is_pattern(n)
        )
        for (check, name), rows in rejects[rejects["check"].str.startswith("unknown")].groupby(
            ["check", "plate"]
        ):
            name, days = str(name), np.floor(to_days(rows["date"]))
            if check == "unknown_gauge":
                for likely in gauges.respelt(name)[:1]:
                    own = [(zone.name, *zone.gauges) for zone in self.settings.zones]
                    yield self._zones_of([likely], own), Absence("gauge", name, likely, days.min())
                continue
            respelt = self.series.respelt(name)
            for likely in respelt or self.series.mistyped(name):
                own_days = np.floor(read.get(name_key(likely), np.empty(0)))
                is_other = bool(np.isin(days, own_days).any())
                if respelt or not is_other:
                    # A slip in an old survey stops mattering once the plate is read again.
                    until_day = min(own_days[own_days > days.max()], default=math.inf)
                    absence = Absence(
                        "name", name, likely, days.min(), math.inf if is_other else until_day
                    )
                    yield self._zones_of([likely], self.patterns), absence

    @staticmethod
    def _zones_of(names: Iterable[str], patterns: Sequence[tuple[str, ...]]) -> list[int]:
        keys = {name_key(name) for name in names} - {""}
        return [n for n, own in enumerate(matching_keys(keys, patterns)) if own] if keys else []


def _names_in_path(file: str) -> list[str]:
    """The folders above a file, its name, and the words of its name."""
    path = PurePosixPath(file).relative_to("surveys")
    stem = tidy_name(without_copy_mark(path.stem))
    return [*path.parts[:-1], stem, *re.split(r"[\s_]+", stem), *re.split(r"[\s_-]+", stem)]
