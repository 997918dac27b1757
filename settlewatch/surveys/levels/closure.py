"""Check a run between points of known level, and distribute its misclosure."""

from collections import defaultdict
from dataclasses import dataclass, replace
from itertools import pairwise
from math import sqrt

import numpy as np

from settlewatch.language import tr
from settlewatch.surveys.levels.reduce import Point, Run, beyond
from settlewatch.surveys.options import DEFAULT_MM_PER_SQRT_KM, DEFAULT_MM_PER_SQRT_SETUP, Levelling
from settlewatch.surveys.survey import Misclosure

# On a shorter line, the square root would allow less than the error of reading a staff.
SHORTEST_LENGTH_M = 100.0


@dataclass(frozen=True)
class Tie:
    """A point of a run whose level is known."""

    point: Point
    level_m: float

    @property
    def datum_m(self) -> float:
        """The level that this tie gives the run's start."""
        return self.level_m - self.point.rise_m


def limit_mm(setups: int, length_m: float | None, levelling: Levelling) -> float:
    """k sqrt(km) or k sqrt(set-ups): the one that was set, or the smaller if both were."""
    per_km, per_setup = levelling.misclosure_mm_per_sqrt_km, levelling.misclosure_mm_per_sqrt_setup
    by_setups_mm = (per_setup or DEFAULT_MM_PER_SQRT_SETUP) * sqrt(max(setups, 1))
    if length_m is None or (per_setup and not per_km):
        return by_setups_mm
    by_length_mm = (per_km or DEFAULT_MM_PER_SQRT_KM) * sqrt(max(length_m, SHORTEST_LENGTH_M) / 1e3)
    return min(by_length_mm, by_setups_mm) if per_setup else by_length_mm


def misclosures(run: Run, ties: list[Tie], levelling: Levelling) -> list[Misclosure]:
    """Measured minus known, from each tie to the next."""
    if len(ties) < 2:
        length_m = round(run.end.along_m, 4) if run.has_lengths else None
        return [Misclosure(_label(run), run.row, run.end.setups, length_m, None, None, None)]
    found = []
    for first, last in pairwise(ties):
        setups = last.point.setups - first.point.setups
        length_m = round(last.point.along_m - first.point.along_m, 4) if run.has_lengths else None
        error_mm = round((first.datum_m - last.datum_m) * 1000, 3) + 0.0
        allowed_mm = round(limit_mm(setups, length_m, levelling), 3)
        label = f"{run.name} ({first.point.name} > {last.point.name})"
        passed = abs(error_mm) <= allowed_mm
        found.append(Misclosure(label, run.row, setups, length_m, error_mm, allowed_mm, passed))
    return found


def adjusted_levels_m(run: Run, ties: list[Tie]) -> list[float]:
    """Each point's level, with the misclosure spread by distance, or failing that by set-ups."""

    def place(point: Point) -> float:
        return point.along_m if run.has_lengths else point.setups

    datums_m = defaultdict(list)
    for tie in ties:
        datums_m[place(tie.point)].append(tie.datum_m)
    means_m = [sum(each) / len(each) for each in datums_m.values()]
    at_points_m = np.interp([place(point) for point in run.points], list(datums_m), means_m)
    return [point.rise_m + float(at) for point, at in zip(run.points, at_points_m, strict=True)]


def restarted(loop: Run, at: Point) -> Run:
    """A loop, as if it had been levelled from another of its points round to that point again."""
    inside = loop.points[1:]
    later = [point for point in inside if point.setups > at.setups]
    earlier = [point for point in inside if point.setups <= at.setups and point is not at]
    end = beyond(loop.end, at)
    points = (at, *later, *(beyond(loop.end, point) for point in earlier), end)
    return replace(loop, points=points, end=end)


def failure(check: Misclosure) -> str:
    """By how much a line failed, and what to do."""
    return tr(
        "Line {line} miscloses by {misclosure} mm and the limit is {limit} mm, so its levels were "
        "not taken. Check the readings and the levels that it starts and closes on, or level it "
        "again.",
        line=check.line,
        misclosure=f"{check.misclosure_mm:+.1f}",
        limit=f"{check.limit_mm:.1f}",
    )


def _label(run: Run) -> str:
    return f"{run.name} ({run.start.name} > {run.end.name})"
