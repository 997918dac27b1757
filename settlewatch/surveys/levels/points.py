"""What a point's name says about it."""

import re
from datetime import date, datetime
from fnmatch import translate

from settlewatch.language import tr
from settlewatch.names import name_key
from settlewatch.surveys.decoding import encoding_advice
from settlewatch.surveys.levels.lines import Book
from settlewatch.surveys.source import Source


class PointNames:
    """Tells plates, benchmarks and turning points apart."""

    def __init__(self, source: Source) -> None:
        self._marks = sorted(source.levelling.benchmarks, key=lambda m: m.from_date or date.min)
        self._benchmarks = {name_key(mark.name) for mark in self._marks}
        self._claimed = source.is_plate
        patterns = [translate(name_key(pattern)) for pattern in source.levelling.turning_points]
        self._turning = re.compile("|".join(patterns) or "(?!)")

    def benchmark_levels_m(self, when: datetime) -> dict[str, float]:
        """Each benchmark's level on that day, by the key of its name."""
        held = (mark for mark in self._marks if (mark.from_date or date.min) <= when.date())
        return {name_key(mark.name): mark.level_m for mark in held}

    def is_benchmark(self, name: str) -> bool:
        """Whether the project gives its level, for any date."""
        return name_key(name) in self._benchmarks

    def is_turning(self, name: str) -> bool:
        """Whether it is unnamed, or named as a turning point."""
        return not name or (
            bool(self._turning.match(name_key(name))) and not self.is_benchmark(name)
        )

    def is_plate(self, name: str) -> bool:
        """Whether its level is a reading."""
        if self.is_turning(name) or self.is_benchmark(name):
            return False
        return self._claimed is None or self._claimed(name)

    def is_anonymous(self, name: str) -> bool:
        """Whether every turning point may bear this same name: "", "0" or a bare "TP"."""
        return self.is_turning(name) and not re.search("[1-9]", name)

    def is_lasting(self, name: str) -> bool:
        """Whether it means one place throughout a file. Instruments count 1, 2, 3 on every line."""
        if name.isdigit():
            return self.is_benchmark(name) or (self._claimed is not None and self.is_plate(name))
        return not self.is_turning(name)

    def same(self, name: str, other: str) -> bool:
        """Whether two names are known to mean one point."""
        return name_key(name) == name_key(other) and not self.is_anonymous(name)

    def differ(self, name: str, other: str) -> bool:
        """Whether two names are known to mean two points."""
        return name_key(name) != name_key(other) and not any(map(self.is_anonymous, (name, other)))


def require_ascii_names(book: Book, source: Source) -> None:
    """Refuse names that would rest on a guessed code page."""
    if not all(point.isascii() for line in book.lines for point in line.points()):
        raise source.error(
            tr("the encoding of its point names is not certain."),
            encoding_advice(source),
        )
