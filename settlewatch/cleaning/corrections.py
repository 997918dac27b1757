"""What the engineer may tell the cleaning."""

from typing import Literal, Self

from pydantic import model_validator

from settlewatch.days import to_day
from settlewatch.language import tr
from settlewatch.names import name_key
from settlewatch.settings import Date, Number, Settings

Action = Literal["exclude", "restore", "step", "keep", "accept", "restart", "retire"]


class Correction(Settings):
    """`[[corrections]]`.

    Attributes:
        zone: None for every zone.
        plate: None for every plate.
        action: `exclude` or `restore` the readings from `date` to `until`; take out a `step` that
            came just before the reading of `date`; `keep` a jump there as real; `accept` the
            automatic repair of that date; `restart` the fits on it; `retire` a plate.
        rise_mm: How far a step raised the rod top. None to estimate it from the readings.
        by, decided, note: Who decided, when and why. They change no result.
    """

    zone: str | None = None
    plate: str | None = None
    date: Date
    action: Action
    until: Date | None = None
    rise_mm: Number | None = None
    by: str = ""
    decided: Date | None = None
    note: str = ""

    def concerns(self, plate: str) -> bool:
        return not self.plate or name_key(self.plate) == name_key(plate)

    def covers(self, day: float) -> bool:
        return to_day(self.date) <= day < to_day(self.until or self.date) + 1

    @model_validator(mode="after")
    def _keys_suit_the_action(self) -> Self:
        if self.action == "retire" and not self.plate:
            raise ValueError(tr("give the plate to retire"))
        if self.rise_mm is not None and self.action != "step":
            raise ValueError(tr('rise_mm goes only with action = "step"'))
        if self.until and self.action not in ("exclude", "restore"):
            raise ValueError(tr('until goes only with action = "exclude" or "restore"'))
        if self.until and self.until < self.date:
            raise ValueError(tr("until is before date"))
        return self
