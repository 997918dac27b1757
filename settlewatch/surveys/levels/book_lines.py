"""Work out where a field book's set-ups and lines begin and end."""

from dataclasses import dataclass, replace
from datetime import datetime
from math import isnan

from settlewatch.language import tr
from settlewatch.surveys.levels.lines import Book, Line, Setup, Sight
from settlewatch.surveys.levels.points import PointNames
from settlewatch.surveys.survey import Reject


@dataclass(frozen=True)
class Sights:
    """The sights on one row. A reading that could not be read is NaN."""

    back: Sight | None
    side: Sight | None
    fore: Sight | None


class LineBuilder:
    """Builds a book from its rows. `dates` holds the date of each line."""

    def __init__(self, names: PointNames, has_intermediates: bool) -> None:
        self.book, self.dates = Book(), list[datetime]()
        self._names, self._has_intermediates = names, has_intermediates
        self._line: Line | None = None
        self._in_totals = False

    def add_point(self, sights: Sights, date: datetime, level_m: float | None) -> None:
        """A row per point. On a turning point the foresight was read before the backsight."""
        self._end_other_day(date)
        if self._are_totals(sights):
            return
        if sights.back and sights.side and not sights.fore and self._line:
            cause = tr("a backsight and an intermediate sight share a row")
            self._line.spoil(sights.back.row, cause)
        self._add_forward(sights, date)
        if sights.back:
            self._add_back(sights.back, date, level_m, turning=sights.fore is not None)

    def add_setup(self, sights: Sights, date: datetime) -> None:
        """A row per set-up, which names the points behind and ahead."""
        self._end_other_day(date)
        if self._are_totals(sights):
            return
        if sights.back and not self._repeats_backsight(sights.back):
            self._add_back(sights.back, date, None, turning=False)
        self._add_forward(sights, date)

    def finish(self) -> None:
        """End the line in hand."""
        if self._line and self._line.setups:
            self._settle(self._line, self._line.start)
        self._line = None

    def _end_other_day(self, date: datetime) -> None:
        if self.dates and self.dates[-1] != date:
            self.finish()

    def _begin(self, row: int, date: datetime) -> Line:
        self.finish()
        self._line = self.book.begin("", row)
        self.dates.append(date)
        return self._line

    def _add_forward(self, sights: Sights, date: datetime) -> None:
        side, fore = sights.side, sights.fore
        if not (sight := side or fore):
            return
        line = self._line or self._begin(sight.row, date)
        if not line.setups:
            line.spoil(sight.row, tr("a sight comes before any backsight"))
            line.setups.append(Setup())
        if side and not isnan(side.reading_m) and side.point:
            line.setups[-1].sides.append(side)
        elif side and (not side.point or self._names.is_plate(side.point)):
            reason = tr(
                'The intermediate sight "{cell}" needs a staff reading and a point\'s name. '
                "Correct the row.",
                cell=side.text,
            )
            self.book.rejects.append(Reject(reason, side.row, plate=side.point))
        if fore:
            line.setups[-1].fores.append(_checked(fore, line))

    def _add_back(self, back: Sight, date: datetime, level_m: float | None, turning: bool) -> None:
        line = self._line
        if line is None or (not turning and self._starts_line(line, back.point)):
            line = self._begin(back.row, date)
            line.start, line.start_m = back.point, level_m
        else:
            self._settle(line, back.point)
            fores = line.setups[-1].fores
            if fores and not fores[0].point:
                line.setups[-1].fores = [replace(fores[0], point=back.point)]
        line.setups.append(Setup([_checked(back, line)]))

    def _starts_line(self, line: Line, point: str) -> bool:
        """Whether a backsight on a row of its own begins a line, or goes on from a foresight."""
        names, fores = self._names, line.setups[-1].fores
        if names.is_benchmark(point) or names.same(point, line.start):
            return True
        if not fores or names.is_anonymous(point):
            return False
        if names.is_benchmark(fores[-1].point) or names.same(fores[-1].point, line.start):
            return True
        return not names.is_turning(point) and all(names.differ(point, f.point) for f in fores)

    def _settle(self, line: Line, onward: str) -> None:
        """A book with no intermediate sights lists the plates under the foresights."""
        setup = line.setups[-1]
        if len(setup.fores) < 2 or self._has_intermediates:
            return
        named = [fore for fore in setup.fores if self._names.same(fore.point, onward)]
        turning = (named or setup.fores)[-1]
        others = [fore for fore in setup.fores if fore is not turning]
        if not any(self._names.is_turning(fore.point) for fore in others):
            setup.sides, setup.fores = setup.sides + others, [turning]

    def _repeats_backsight(self, back: Sight) -> bool:
        earlier = self._line.setups[-1].backs if self._line else []
        return any(
            sight.reading_m == back.reading_m and self._names.same(sight.point, back.point)
            for sight in earlier
        )

    def _are_totals(self, sights: Sights) -> bool:
        """Whether a row with no name holds the columns' sums, or the arithmetic under them."""
        if any(sight and sight.point for sight in (sights.back, sights.side, sights.fore)):
            self._in_totals = False
        elif sights.back and sights.fore and self._line and (fores := self._line.setups[-1].fores):
            # A set-up that has its foresight cannot end on another turning point.
            last = fores[-1].point
            closed = self._names.same(last, self._line.start)
            self._in_totals |= self._has_intermediates or closed or not self._names.is_plate(last)
        return self._in_totals


def _checked(sight: Sight, line: Line) -> Sight:
    if isnan(sight.reading_m):
        line.spoil(sight.row, tr('"{cell}" is not a staff reading', cell=sight.text))
    return sight
