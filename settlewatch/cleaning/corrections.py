"""What the engineer may tell the cleaning."""

from typing import Literal, Self

from pydantic import model_validator

from settlewatch.settings import Date, Number, Settings


class Correction(Settings):
    """`[[corrections]]`.

    Attributes:
        plate: None for every plate.
        action: `exclude` or `restore` the readings from `date` to `until`; take out a `step` that
            came just before the reading of `date`; `keep` a jump there as real; `retire` a plate.
        rise_mm: How far a step raised the rod top. None to estimate it from the readings.
    """

    plate: str | None = None
    date: Date
    action: Literal["exclude", "restore", "step", "keep", "retire"]
    until: Date | None = None
    rise_mm: Number | None = None
    note: str = ""

    @model_validator(mode="after")
    def _keys_suit_the_action(self) -> Self:
        if self.action == "retire" and not self.plate:
            raise ValueError("give the plate to retire")
        if self.rise_mm is not None and self.action != "step":
            raise ValueError('rise_mm goes only with action = "step"')
        if self.until and self.action not in ("exclude", "restore"):
            raise ValueError('until goes only with action = "exclude" or "restore"')
        if self.until and self.until < self.date:
            raise ValueError("until is before date")
        return self
