"""Levelling lines as they were booked, whatever the format."""

from dataclasses import dataclass, field
from typing import Literal

from settlewatch.language import tr
from settlewatch.surveys.survey import Reject

LONGEST_STAFF_M = 8.0
METRES_PER = {"m": 1.0, "cm": 0.01, "mm": 0.001, "ft": 0.3048, "in": 0.0254}
Role = Literal["back", "fore", "side"]


class Unreadable(Exception):
    """A row that is not a whole record of its format."""


class NotALevel(Exception):
    """A record of angles or coordinates: total stations use the levels' formats too."""


@dataclass(slots=True)
class Sight:
    """One staff reading. Negative if the staff was upside down."""

    point: str
    reading_m: float
    row: int
    text: str
    distance_m: float | None = None
    stored_m: float | None = None  # of a side sight: the height that the instrument worked out
    event: str = ""


@dataclass(slots=True)
class Setup:
    """What was read from one position of the instrument."""

    backs: list[Sight] = field(default_factory=list)
    fores: list[Sight] = field(default_factory=list)
    sides: list[Sight] = field(default_factory=list)
    stored_m: float | None = None  # the foresight point's height, by the instrument


@dataclass(slots=True)
class Line:
    """One run of set-ups."""

    name: str
    row: int
    repeats: int = 1  # backsights to a set-up: 2 in BFFB
    start: str = ""
    start_m: float | None = None
    setups: list[Setup] = field(default_factory=list)
    closing_m: float | None = None  # the last point's height, as the operator typed it
    stored_rise_m: float | None = None  # the instrument's sum of rises
    last_digit_m: float = 0.0
    fault: tuple[int, str] | None = None  # the first row that spoils the line, and how

    def add(self, role: Role, sight: Sight) -> None:
        """Book a reading. Alternating methods read the foresight first, so order is no guide."""
        if role == "side":
            setup = next((setup for setup in self.setups[:-3:-1] if setup.backs), None)
            if setup is None:
                self.spoil(sight.row, tr("a sight comes before any backsight"))
            else:
                setup.sides.append(sight)
            return
        if not self.setups or self._is_over(self.setups[-1]):
            self.setups.append(Setup())
        (self.setups[-1].backs if role == "back" else self.setups[-1].fores).append(sight)
        # A line that goes on has not closed.
        self.closing_m = self.stored_rise_m = None

    def awaits_height(self) -> bool:
        """Whether the last set-up has no stored height yet."""
        return bool(self.setups) and self.setups[-1].stored_m is None

    def store_height(self, point: str, height_m: float, row: int) -> None:
        """End a set-up with the height that the instrument gave its foresight point."""
        if not self.awaits_height() or not self.is_whole(self.setups[-1]):
            self.spoil(row, tr("a backsight or a foresight is missing or given twice"))
        elif point and self.setups[-1].fores[0].point not in (point, ""):
            self.spoil(row, tr("the height stored for {point} has no foresight", point=point))
        if self.setups:
            self.setups[-1].stored_m = height_m

    def is_whole(self, setup: Setup) -> bool:
        """Whether a set-up has just the readings that the line's method asks for."""
        return len(setup.backs) == len(setup.fores) == self.repeats

    def points(self) -> list[str]:
        """The name of each point sighted, as often as it was."""
        return [s.point for each in self.setups for s in each.backs + each.sides + each.fores]

    def spoil(self, row: int, cause: str) -> None:
        """Note why no level on this line can be trusted."""
        self.fault = self.fault or (row, cause)

    def _is_over(self, setup: Setup) -> bool:
        return setup.stored_m is not None or self.is_whole(setup)


@dataclass
class Book:
    """What a parser found in one file or sheet."""

    lines: list[Line] = field(default_factory=list)
    rejects: list[Reject] = field(default_factory=list)
    lone: list[Sight] = field(default_factory=list)  # readings outside any line
    unsighted: list[str] = field(default_factory=list)  # points on a form, with no reading

    def begin(self, name: str, row: int, repeats: int = 1) -> Line:
        """Start a line. One with no name is known by its place in the file."""
        self.lines.append(Line(name or str(len(self.lines) + 1), row, repeats))
        return self.lines[-1]
