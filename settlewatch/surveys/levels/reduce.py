"""From staff readings to each point's rise above the start of its line."""

from dataclasses import dataclass, replace

from settlewatch.language import tr
from settlewatch.surveys.levels.lines import LONGEST_STAFF_M, Line, Setup, Sight
from settlewatch.surveys.levels.points import PointNames

# Rounding explains 0.04 mm between stored and recomputed heights; a lost record shows far more.
STORED_HEIGHT_TOLERANCE_M = 0.001


class Spoiled(Exception):
    """The row and the cause in `args` leave no level on a line that can be trusted."""


@dataclass(frozen=True, slots=True)
class Point:
    """A point on a line."""

    name: str
    sight: Sight
    rise_m: float
    setups: int  # from the start, up to the one that it was read from
    along_m: float  # to the end of that set-up


@dataclass(frozen=True)
class Run:
    """A reduced line, or several end to end. The start comes first in `points`."""

    name: str
    row: int
    points: tuple[Point, ...]
    end: Point  # the last foresight
    has_lengths: bool
    start_m: float | None = None
    closing_m: float | None = None

    @property
    def start(self) -> Point:
        """The first backsight."""
        return self.points[0]

    @property
    def ends_on_foresight(self) -> bool:
        """False if the last set-up has only a backsight and side sights."""
        return self.points[-1].setups == self.end.setups

    def then(self, other: "Run") -> "Run":
        """This run, continued by one that starts at its end."""
        return Run(
            f"{self.name} + {other.name}",
            self.row,
            self.points + tuple(beyond(self.end, point) for point in other.points[1:]),
            beyond(self.end, other.end),
            self.has_lengths and other.has_lengths,
        )


def beyond(origin: Point, point: Point) -> Point:
    """A point of a run that starts at `origin`, measured from the start of the origin's run."""
    return replace(
        point,
        rise_m=origin.rise_m + point.rise_m,
        setups=origin.setups + point.setups,
        along_m=origin.along_m + point.along_m,
    )


def reduce_line(line: Line, names: PointNames) -> Run | None:
    """Rise = mean backsight - mean foresight. None if nothing was levelled.

    Raises:
        Spoiled: A reading is missing, or the readings contradict what the instrument stored.
    """
    if line.fault:
        raise Spoiled(*line.fault)
    if not line.setups or not line.setups[0].backs:
        return None
    first = line.setups[0].backs[0]
    end = Point(line.start or first.point, first, 0.0, 0, 0.0)
    points, stored_m, has_lengths = [end], line.start_m, True
    for setup in line.setups:
        whole = line.is_whole(setup)
        if not whole and (setup is not line.setups[-1] or _has_too_many(line, setup)):
            row = (setup.backs + setup.fores)[-1].row
            raise Spoiled(row, tr("a backsight or a foresight is missing or given twice"))
        if len(setup.backs) < line.repeats or not (whole or setup.sides):
            break
        _check_sights(setup, end.name, names)
        length_m = _length_m(setup)
        has_lengths &= length_m is not None
        back_m, origin = _mean_m(setup.backs), end
        seen = [(side, back_m - side.reading_m, side.stored_m) for side in setup.sides]
        if whole:
            seen.append((setup.fores[0], back_m - _mean_m(setup.fores), setup.stored_m))
        for sight, rise_m, height_m in seen:
            if stored_m is not None and height_m is not None:
                _check_stored(rise_m, height_m - stored_m, line.last_digit_m, sight.row)
            points.append(beyond(origin, Point(sight.point, sight, rise_m, 1, length_m or 0.0)))
        if whole:
            end, stored_m = points[-1], setup.stored_m
    if line.stored_rise_m is not None:
        _check_stored(end.rise_m, line.stored_rise_m, line.last_digit_m * end.setups, end.sight.row)
    if len(points) == 1:
        return None
    return Run(line.name, line.row, tuple(points), end, has_lengths, line.start_m, line.closing_m)


def _has_too_many(line: Line, setup: Setup) -> bool:
    return max(len(setup.backs), len(setup.fores)) > line.repeats


def _mean_m(sights: list[Sight]) -> float:
    return sum(sight.reading_m for sight in sights) / len(sights)


def _length_m(setup: Setup) -> float | None:
    sights = setup.backs + setup.fores
    distances_m = [sight.distance_m for sight in sights if sight.distance_m is not None]
    if len(distances_m) < len(sights) or min(distances_m) < 0:
        return None
    return sum(distances_m) / len(setup.backs) or None


def _check_sights(setup: Setup, standing_on: str, names: PointNames) -> None:
    for sight in setup.backs + setup.fores + setup.sides:
        if abs(sight.reading_m) > LONGEST_STAFF_M:
            raise Spoiled(sight.row, tr('"{cell}" is not a staff reading', cell=sight.text))
    expected = [(sight, standing_on) for sight in setup.backs]
    expected += [(sight, setup.fores[0].point) for sight in setup.fores[1:]]
    for sight, name in expected:
        if names.differ(sight.point, name):
            cause = tr(
                "the sight is on {point}, not on {expected}", point=sight.point, expected=name
            )
            raise Spoiled(sight.row, cause)


def _check_stored(rise_m: float, stored_m: float, last_digit_m: float, row: int) -> None:
    if abs(rise_m - stored_m) > max(STORED_HEIGHT_TOLERANCE_M, 2.01 * last_digit_m):
        cause = tr(
            "the readings and the instrument's stored height differ by {difference} mm, so a "
            "record is missing or was edited",
            difference=f"{abs(rise_m - stored_m) * 1000:.1f}",
        )
        raise Spoiled(row, cause)
