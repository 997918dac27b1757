"""Give one survey's runs their levels: on the benchmarks, or on the file's own datum."""

from bisect import bisect
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from datetime import datetime

from settlewatch.language import tr
from settlewatch.names import name_key
from settlewatch.surveys.levels import closure
from settlewatch.surveys.levels.closure import Tie
from settlewatch.surveys.levels.points import PointNames
from settlewatch.surveys.levels.reduce import Point, Run
from settlewatch.surveys.options import Levelling
from settlewatch.surveys.survey import Misclosure, Reject

_MOST_JOINED = 30
_MOST_PASSES = 10


@dataclass(frozen=True, slots=True)
class Level:
    """A point's level, and how far from it a second levelling may lie and still agree."""

    point: Point
    level_m: float
    tolerance_mm: float


@dataclass
class Network:
    """One survey's runs, worked through in turn."""

    date: datetime
    names: PointNames
    levelling: Levelling
    levels: list[Level] = field(default_factory=list)
    rejects: list[Reject] = field(default_factory=list)
    misclosures: list[Misclosure] = field(default_factory=list)
    _benchmarks_m: dict[str, float] = field(default_factory=dict)
    _fixed: dict[str, list[Level]] = field(default_factory=lambda: defaultdict(list))
    _foresights: Counter[str] = field(default_factory=Counter)

    def on_own_datum(self, runs: list[Run]) -> None:
        """Levels as the instrument shows them: from each line's own start, and unadjusted."""
        waiting = runs[::-1]
        while waiting:
            parts = [waiting.pop()]
            if waiting and self._is_way_back(parts[0], waiting[-1]):
                parts.append(waiting.pop())
            run = parts[0].then(parts[1]) if len(parts) == 2 else parts[0]
            rise_m = 0.0 if self._is_loop(run) else _typed_rise_m(run)
            ties = [] if rise_m is None else [Tie(run.start, 0.0), Tie(run.end, rise_m)]
            if self._passes(run, ties):
                for part in parts:
                    start_m = self._fixed_m(part.start) if part.start_m is None else part.start_m
                    self._keep(part, [(p, (start_m or 0.0) + p.rise_m) for p in part.points])

    def on_benchmarks(self, runs: list[Run], sighted: Counter[str]) -> None:
        """Adjusted levels. `sighted` counts the sights forward on each name, on any line."""
        self._benchmarks_m, self._foresights = self.names.benchmark_levels_m(self.date), sighted
        waiting = dict(enumerate(runs))
        starting_at = defaultdict(list)
        for i, run in waiting.items():
            if not self._is_loop(run) and not self.names.is_anonymous(run.start.name):
                starting_at[name_key(run.start.name)].append(i)
        # A line may hang on a point that only a later line fixes. Checked lines go first.
        for ties_needed in (2, 1):
            for _ in range(_MOST_PASSES):
                before = list(waiting)
                for i in before:
                    if i in waiting:
                        self._try(i, waiting, starting_at, ties_needed)
                if len(waiting) == len(before):
                    break
        for run in waiting.values():
            self._passes(run, [])
            self.rejects.append(Reject(self._untied(run), run.row))

    def _try(
        self, i: int, waiting: dict[int, Run], starting_at: dict[str, list[int]], ties_needed: int
    ) -> None:
        run, used = waiting[i], [i]
        while not self._is_closed(run) and len(used) < _MOST_JOINED:
            onward = starting_at.get(name_key(run.end.name), [])
            after = bisect(onward, used[-1])
            j = next((j for j in onward[after : after + _MOST_JOINED] if j in waiting), None)
            if j is None or not self._joins(run, used[-1], j):
                break
            run, used = run.then(waiting[j]), [*used, j]
        if not self._is_closed(run):
            run, used = waiting[i], [i]
        run, ties = self._tied(run)
        if len(ties) >= ties_needed:
            for j in used:
                del waiting[j]
            if self._passes(run, ties):
                self._adjust(run, ties)

    def _joins(self, run: Run, i: int, j: int) -> bool:
        # A numbered turning point is the same peg only for the very next line.
        return run.ends_on_foresight and (j == i + 1 or self.names.is_lasting(run.end.name))

    def _is_loop(self, run: Run) -> bool:
        return run.end.setups > 0 and self.names.same(run.start.name, run.end.name)

    def _is_way_back(self, out: Run, back: Run) -> bool:
        ends_meet = self.names.same(out.end.name, back.start.name)
        unclosed = not self._is_loop(out) and _typed_rise_m(out) is None
        return unclosed and ends_meet and self.names.same(back.end.name, out.start.name)

    def _is_closed(self, run: Run) -> bool:
        ties = self._ties(run)
        return self._is_loop(run) or (len(ties) > 1 and ties[-1].point.setups >= run.end.setups)

    def _tied(self, run: Run) -> tuple[Run, list[Tie]]:
        """A loop may be tied anywhere along it, and is then counted from there."""
        ties = self._ties(run)
        if self._is_loop(run) and run.ends_on_foresight:
            lasting = (point for point in run.points if self.names.is_lasting(point.name))
            fixed = (point for point in lasting if self._fixed_m(point) is not None)
            at = ties[0].point if ties else next(fixed, run.start)
            if at is not run.start:
                run = closure.restarted(run, at)
                ties = self._ties(run)
        return run, ties

    def _ties(self, run: Run) -> list[Tie]:
        known_m = self._benchmarks_m
        ties = [Tie(p, known_m[key]) for p in run.points if (key := name_key(p.name)) in known_m]
        start, end = run.start, run.end
        start_m = known_m.get(name_key(start.name))
        if start_m is None and self._is_one_place(start.name, self._is_loop(run)):
            start_m = self._fixed_m(start)
            ties = ties if start_m is None else [Tie(start, start_m), *ties]
        if end.setups == 0 or name_key(end.name) in known_m:
            return ties
        end_m = self._fixed_m(end) if self.names.is_lasting(end.name) else None
        # The instrument numbers the last point on, unless the operator renames it.
        closed_by_operator = _typed_rise_m(run) == 0 and not self.names.is_plate(end.name)
        if self._is_loop(run) or (closed_by_operator and end_m is None):
            end_m = start_m
        if end_m is not None:
            ties.append(Tie(end, end_m))
        return sorted(ties, key=lambda tie: tie.point.setups)

    def _is_one_place(self, name: str, loop: bool) -> bool:
        return self.names.is_lasting(name) or self._foresights[name_key(name)] == 1 + loop

    def _fixed_m(self, point: Point) -> float | None:
        """The level that other lines gave a point, unless they disagree."""
        levels = self._fixed.get(name_key(point.name))
        if not levels or self.names.is_anonymous(point.name):
            return None
        return levels[0].level_m if all(agree(levels[0], x) for x in levels[-20:]) else None

    def _passes(self, run: Run, ties: list[Tie]) -> bool:
        checks = closure.misclosures(run, ties, self.levelling)
        failed = [Reject(closure.failure(c), run.row) for c in checks if c.passed is False]
        self.misclosures += checks
        self.rejects += failed
        return not failed

    def _adjust(self, run: Run, ties: list[Tie]) -> None:
        first, last = ties[0].point.setups, ties[-1].point.setups
        given = {tie.point.sight.row for tie in ties if tie.point is not run.start}
        kept, unchecked = [], []
        for point, level_m in zip(run.points, closure.adjusted_levels_m(run, ties), strict=True):
            if point.sight.row in given or point is ties[0].point:
                continue
            if first < point.setups <= last or self.levelling.accept_open_lines:
                kept.append((point, level_m))
            elif self.names.is_plate(point.name):
                unchecked.append(point)
        self._keep(run, kept)
        if unchecked or (len(ties) < 2 and not self.levelling.accept_open_lines):
            self.rejects.append(Reject(_left_open(run, unchecked), run.row))

    def _keep(self, run: Run, levels_m: list[tuple[Point, float]]) -> None:
        length_m = run.end.along_m - run.start.along_m if run.has_lengths else None
        tolerance_mm = closure.limit_mm(run.end.setups - run.start.setups, length_m, self.levelling)
        for point, level_m in levels_m:
            self.levels.append(Level(point, level_m, tolerance_mm))
            self._fixed[name_key(point.name)].append(self.levels[-1])

    def _untied(self, run: Run) -> str:
        if early := next((p for p in run.points if self.names.is_benchmark(p.name)), None):
            return tr(
                "Line {line} is tied to {point}, which has no level as early as {date}. Give its "
                "level for that date under [[levelling.benchmarks]] in project.toml.",
                line=run.name,
                point=early.name,
                date=f"{self.date:%Y-%m-%d}",
            )
        return tr(
            'Line {line} starts on "{point}" and is tied to no benchmark. Add the benchmark\'s '
            "name and level_m under [[levelling.benchmarks]] in project.toml.",
            line=run.name,
            point=run.start.name,
        )


def agree(level: Level, other: Level) -> bool:
    """Whether two levellings of a point are within the misclosure limit of their lines."""
    return abs(level.level_m - other.level_m) * 1000 <= max(level.tolerance_mm, other.tolerance_mm)


def _typed_rise_m(run: Run) -> float | None:
    return None if run.start_m is None or run.closing_m is None else run.closing_m - run.start_m


def _left_open(run: Run, plates: list[Point]) -> str:
    listed = list(dict.fromkeys(point.name for point in plates))
    return tr(
        "Line {line} ({start} > {end}) does not both start and close on a known level, so nothing "
        "checks these plates: {plates}. If the file is complete, add the closing benchmark under "
        "[[levelling.benchmarks]] in project.toml, or set accept_open_lines = true under "
        "[levelling].",
        line=run.name,
        start=run.start.name,
        end=run.end.name,
        plates=", ".join(listed[:10]) + (", ..." if listed[10:] else "") or "-",
    )
