"""Find the steps in a record of fill height or ground level, among its wander and typos."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from settlewatch.days import Floats

_LEAST_TOLERANCE_M = 0.1
_LEAST_GROUND_TOLERANCE_M = 0.2
_MOST_WANDER_M = 0.5
_SLIGHT_SHARE = 0.05
_SLOW_DROP_SHARE = 0.25
# Faster than this, falling ground is being dug and is not merely sinking.
_FASTEST_SINKING_M_PER_DAY = 0.03
_LASTING_READINGS = 4
_BRIEF_DAYS = 30.0


@dataclass(frozen=True)
class Heights:
    """Fill thickness, or the rise of the ground since its first reading, in m.

    Attributes:
        is_ground: The heights come from ground levels.
        sunk_m: For ground, the settlement that has been added back. None if it is not yet known.
    """

    days: Floats
    height_m: Floats
    is_ground: bool = False
    sunk_m: Floats | None = None


@dataclass(slots=True)
class Step:
    """A change of height between the last reading at one level and the first at the next.

    Attributes:
        readings: How many readings, from `start_day` to the next step, bear it out.
    """

    start_day: float
    end_day: float
    from_m: float
    to_m: float
    tolerance_m: float
    readings: int = 1

    @property
    def rises(self) -> bool:
        return self.to_m > self.from_m

    def may_continue(self, day: float) -> bool:
        """Whether at its own pace it could still be going on by `day`, hidden in the wander."""
        moved_m, took_days = abs(self.to_m - self.from_m), self.end_day - self.start_day
        return (day - self.end_day) * moved_m <= 3 * self.tolerance_m * took_days


def find_steps(heights: Heights, tolerance_m: float | None = None) -> list[Step]:
    """The rises and drops, in order. Consecutive rises are joined into a ramp.

    A step is two readings in a row, or the newest, that leave the level by more than the
    tolerance: 0.1 m and three times the scatter. A small rise in untidy ground levels needs four.
    """
    wander_m, kept = _wander(heights.height_m)
    days, values = heights.days[kept].tolist(), heights.height_m[kept].tolist()
    least_m, stale_m, drift_m = _LEAST_TOLERANCE_M + 3 * wander_m, 0.0, 0.0
    if tolerance_m is not None:
        least_m = tolerance_m
    elif heights.is_ground:
        least_m, stale_m = max(least_m, _LEAST_GROUND_TOLERANCE_M), 15 * wander_m
    else:
        drift_m = least_m + 5 * wander_m
    sunk = None if heights.sunk_m is None else heights.sunk_m[kept].tolist()
    sinking = heights.is_ground and sunk is None
    return _Scan(days, values, sunk, sinking, least_m, stale_m, drift_m).steps()


def _wander(height_m: Floats) -> tuple[float, slice | NDArray[np.bool_]]:
    """The scatter of the readings, and which readings are not typos."""
    change = height_m[1:] - height_m[:-1]
    before, after = change[:-1], change[1:]
    turns = np.flatnonzero(before * after < 0)
    if not len(turns):
        return 0.0, slice(None)
    before, after = before[turns], after[turns]
    # Filling only raises the height and digging only lowers it, so scatter is what turns back.
    depth = np.minimum(np.abs(before), np.abs(after))
    small = depth[depth < _MOST_WANDER_M]
    wander_m = float(small.sum()) / max(len(small), 6, len(change) / 4)
    limit_m = np.maximum(np.abs(before + after), _LEAST_TOLERANCE_M + 3 * wander_m)
    typos = turns[depth > limit_m] + 1
    if not len(typos):
        return wander_m, slice(None)
    kept = np.ones(len(height_m), dtype=bool)
    kept[typos] = False
    return wander_m, kept


def _undoes(drop: Step, rise: Step) -> bool:
    """Whether a rise was only a typo copied once, or a passing heap."""
    if drop.rises or not rise.rises or abs(drop.to_m - rise.from_m) > drop.tolerance_m:
        return False
    slight = rise.to_m - rise.from_m < 3 * rise.tolerance_m
    return (slight or rise.readings <= 2) and drop.start_day - rise.end_day <= _BRIEF_DAYS


@dataclass(frozen=True)
class _Scan:
    """One pass over the readings. Plain lists, which are faster than arrays at this length.

    Attributes:
        sinking: The values are ground levels with no settlement added back.
        least_m: No smaller change is a step.
        stale_m: The most by which ground levels may fail to follow the sinking.
        drift_m: A smaller rise is a step only if it is more than a slight share of the height.
    """

    days: list[float]
    values: list[float]
    sunk: list[float] | None
    sinking: bool
    least_m: float
    stale_m: float
    drift_m: float

    def steps(self) -> list[Step]:
        steps: list[Step] = []
        first, resumed = 0, False
        while True:
            at, level_m = self._next_change(first)
            if steps and at - first > 1 and not resumed:
                steps[-1].readings += at - first - 1
                self._finish(steps[-1], first, at)
            if at == len(self.values):
                return steps
            step = Step(self.days[at - 1], self.days[at], level_m, self.values[at], self.least_m)
            last, resumed = steps[-1] if steps else None, False
            if last and last.rises == step.rises and last.may_continue(step.start_day):
                last.end_day, last.to_m = step.end_day, step.to_m
                last.readings += 1
            elif last and _undoes(step, last):
                steps.pop()
                resumed = True
            else:
                steps.append(step)
            first = at

    def _next_change(self, first: int) -> tuple[int, float]:
        """The first reading that leaves the level which begins at `first`, and that level."""
        values, least_m = self.values, self.least_m
        total = recent = values[first]
        count, half_m = 1, least_m / 2
        for i in range(first + 1, len(values)):
            value, mean = values[i], total / count
            if not (-least_m <= value - mean <= least_m and value - recent <= least_m):
                # Where the height has been sinking, a lift starts from where it had sunk to.
                level_m = min(mean, recent + half_m)
                if value - level_m > least_m and self._rose(first, i, level_m):
                    return i, level_m
                if value < mean and self._dropped(first, i, mean, recent):
                    return i, recent if self.sinking else mean
                if self.sinking:
                    total = min(mean, recent) * count
            total += value
            count += 1
            recent += 0.3 * (value - recent)
        return len(values), total / count

    def _tolerance(self, first: int, i: int) -> float:
        if not self.stale_m:
            return self.least_m
        # Untidy ground levels may be taken at a different spot or copied forward, and so follow
        # only part of the sinking.
        if self.sunk is None:
            sunk_m = self.values[first] - min(self.values[first:i])
        else:
            sunk_m = self.sunk[i] - self.sunk[first]
        return self.least_m + min(self.stale_m, max(0.0, sunk_m / 2))

    def _rose(self, first: int, i: int, level_m: float) -> bool:
        values = self.values
        # Wander that drifts slowly is wider than its scatter from one reading to the next.
        if values[i] - level_m < min(self.drift_m, _SLIGHT_SHARE * level_m):
            return False
        if self.sunk is not None:
            # A level that is copied forward seems to rise once the settlement is added back.
            lowest_m = min(values[j] - self.sunk[j] for j in range(first, i))
            if values[i] - self.sunk[i] - lowest_m < self.least_m / 2:
                return False
        if min(values[i : i + 2]) - level_m > self._tolerance(first, i):
            return True
        lasting = values[i : i + _LASTING_READINGS]
        return len(lasting) == _LASTING_READINGS and min(lasting) - level_m > self.least_m

    def _dropped(self, first: int, i: int, mean: float, recent: float) -> bool:
        value = max(self.values[i : i + 2])
        limit_m = max(self._tolerance(first, i), _SLIGHT_SHARE * mean)
        if self.sinking:
            days = self.days[i] - self.days[max(first, i - 3)]
            return recent - value > limit_m + _FASTEST_SINKING_M_PER_DAY * days
        slow_m = max(limit_m, _SLOW_DROP_SHARE * mean)
        return min(mean, recent) - value > limit_m or mean - value > slow_m

    def _finish(self, step: Step, first: int, end: int) -> None:
        """Take in the last of a ramp, which is too small to be a step of its own."""
        early = sorted(self.values[first : min(end, first + 7)])
        step.to_m = level_m = early[len(early) // 2]
        short_m = min(self.least_m / 2, 1.5 * _LEAST_TOLERANCE_M)
        while step.rises and self.values[first] < level_m - short_m:
            first += 1
        step.end_day = self.days[first]
