"""What each zone is known to have, or may have, beyond the readings that reached it."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain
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

# Such as SP-7, S12 or K3+120-L.
_LIKE_A_PLATE = re.compile(r"[^\W\d]{1,8}[-_.#]?\d[\w+.#-]{0,16}")


def absences(
    settings: ProjectSettings, surveys: Validated, read_days: Mapping[str, Floats]
) -> list[list[Absence]]:
    """For each zone. `read_days` holds the days on which each plate was read, by its key."""
    search = _Search(settings, surveys, read_days)
    found: list[list[Absence]] = [[] for _ in settings.zones]
    for zones, absence in chain(
        search.unread_plates(), search.refused_files(), search.stray_plates(), search.stray_gauges()
    ):
        for number in zones:
            found[number].append(absence)
    return found


class _Search:
    """Each public method yields the numbers of some zones, and what they lack.

    Attributes:
        patterns: Each zone's names and patterns of plates.
        specific: The same without a bare "*", which would take any stray word for a plate.
        load_names: Each zone's own name and its gauges.
    """

    def __init__(
        self, settings: ProjectSettings, surveys: Validated, read_days: Mapping[str, Floats]
    ) -> None:
        self.settings, self.surveys = settings, surveys
        self.read_days, self.series = read_days, Series(read_days)
        self.patterns = [surveys.names.plates_of(zone) for zone in settings.zones]
        self.specific = [tuple(p for p in own if p.strip("*?")) for own in self.patterns]
        self.load_names = [(zone.name, *zone.gauges) for zone in settings.zones]
        self.rejects = surveys.rejects[~surveys.rejects["of_piezometer"]]
        # A pattern that fits a plate as well cannot tell that a name is no plate's.
        claimed = claimed_patterns(settings)
        fits_plates = matching_keys(read_days, [(p,) for p in claimed]) if claimed else []
        self.piezometers = tuple(p for p, own in zip(claimed, fits_plates, strict=True) if not own)

    def unread_plates(self) -> Iterator[tuple[list[int], Absence]]:
        """Plates that project.toml or any file names, until they are first read."""
        load_names = tuple(chain(*self.load_names))
        for day, mentioned, is_sure in self._mentions():
            name = self.surveys.names.name_of(mentioned)
            days = self.read_days.get(name_key(name))
            first_day = math.inf if days is None else math.floor(days[0])
            if first_day <= day or (days is None and plate_matches(name, load_names)):
                continue
            zones = _zones_of([name], self.patterns if is_sure else self.specific)
            if not zones and is_sure:
                unread = (n for n in self.series.respelt(name) if n not in self.read_days)
                zones = _zones_of(unread, self.specific)
            yield zones, Absence("plate", name, since_day=day, until_day=first_day)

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

    def refused_files(self) -> Iterator[tuple[list[int], Absence]]:
        """A refused file concerns the zones whose names can be seen in it, or in its path.

        One that shows nothing, and was read before, is taken to be half copied.
        """
        blank = {entry["file"] for entry in self.surveys.ingested.listed}
        for file, refused in self.surveys.ingested.refused.items():
            if refused.read_before and (not refused.names or file in blank):
                continue
            source = self.settings.source_of(file.removeprefix("surveys/"))
            named = chain(refused.names, _names_in_path(file), [source.plate, source.zone])
            seen = [self.surveys.names.name_of(name) for name in named if name]
            seen = [name for name in seen if not plate_matches(name, self.piezometers)]
            likely = [spelling for name in seen for spelling in self.series.respelt(name)]
            likely += [n for n in refused.names if n in seen and _LIKE_A_PLATE.fullmatch(n)]
            zones = {
                *_zones_of(seen, self.load_names),
                *_zones_of(seen, self.specific),
                *_zones_of(likely, self.patterns),
            }
            stem = self.surveys.names.name_of(_stem(file))
            is_plates = _LIKE_A_PLATE.fullmatch(stem) and _zones_of([stem], self.specific)
            yield sorted(zones), Absence("file", file, stem if is_plates else "")

    def stray_plates(self) -> Iterator[tuple[list[int], Absence]]:
        """Names in no zone that nearly match one of a zone's plates."""
        for name, days in self._rejected_names("unknown_plate"):
            respelt = self.series.respelt(name)
            for likely in respelt or self.series.mistyped(name):
                own_days = np.floor(self.read_days.get(name_key(likely), np.empty(0)))
                if not np.isin(days, own_days).any():
                    # A slip in an old survey stops mattering once the plate is read again.
                    until_day = min(own_days[own_days > days.max()], default=math.inf)
                elif respelt:
                    until_day = math.inf
                else:  # read beside that plate, under other letters, it is another one
                    continue
                absence = Absence("name", name, likely, days.min(), until_day)
                yield _zones_of([likely], self.patterns), absence

    def stray_gauges(self) -> Iterator[tuple[list[int], Absence]]:
        """Load records in no zone that nearly match a gauge, or have a zone's name in theirs."""
        gauges = Series(name for name in chain(*self.load_names) if not is_pattern(name))
        for name, days in self._rejected_names("unknown_gauge"):
            for likely in (*gauges.respelt(name), *re.split(r"[\s_]+", name)):
                yield (
                    _zones_of([likely], self.load_names),
                    Absence("gauge", name, likely, days.min()),
                )

    def _rejected_names(self, check: str) -> Iterator[tuple[str, Floats]]:
        for name, rows in self.rejects[self.rejects["check"] == check].groupby("plate"):
            yield str(name), np.floor(to_days(rows["date"]))


def _zones_of(names: Iterable[str], patterns: Sequence[tuple[str, ...]]) -> list[int]:
    """The numbers of the zones that have a pattern for any of these names."""
    keys = {name_key(name) for name in names} - {""}
    return [n for n, own in enumerate(matching_keys(keys, patterns)) if own] if keys else []


def _names_in_path(file: str) -> list[str]:
    """The folders above a file, its name, and the words of its name."""
    folders, stem = PurePosixPath(file).relative_to("surveys").parts[:-1], _stem(file)
    return [*folders, stem, *re.split(r"[\s_]+", stem), *re.split(r"[\s_-]+", stem)]


def _stem(file: str) -> str:
    return tidy_name(without_copy_mark(PurePosixPath(file).stem))
