"""The file of `design staged`: one plate's stages and readings, in days from any origin."""

from itertools import pairwise
from typing import Annotated, Self

from pydantic import Field, model_validator

from settlewatch.loading.history import Lift, LoadHistory
from settlewatch.loading.plan import check_order
from settlewatch.record import Record
from settlewatch.settings import Number, Positive, Settings


class CaseStage(Settings):
    """`[[stages]]`: an increment of load, placed at once or steadily up to `end_day`."""

    start_day: Number
    end_day: Number | None = None
    load_kpa: Positive

    @model_validator(mode="after")
    def _ends_after_it_starts(self) -> Self:
        if self.lift.end_day < self.start_day:
            raise ValueError("end_day is before start_day")
        return self

    @property
    def lift(self) -> Lift:
        end_day = self.start_day if self.end_day is None else self.end_day
        return Lift(self.start_day, end_day, self.load_kpa)


class ExtraLoad(Settings):
    """`[extra]`: a surcharge to try, and the criteria that it is to meet sooner."""

    load_kpa: Positive
    from_day: Number
    min_consolidation_pct: Annotated[Number, Field(gt=1, lt=100)] | None = None
    max_residual_mm: Positive | None = None

    @model_validator(mode="after")
    def _has_a_criterion(self) -> Self:
        if self.min_consolidation_pct is None and self.max_residual_mm is None:
            raise ValueError("give min_consolidation_pct or max_residual_mm")
        return self


class StagedCase(Settings):
    """A plate under staged loading.

    Attributes:
        points: The three days to fit. Default: as widely spaced as the readings allow.
        zero_day: When the plate was zeroed, if late. Default: at a first reading of zero.
    """

    days: Annotated[tuple[Number, ...], Field(min_length=3)]
    settlement_mm: tuple[Number, ...]
    stages: Annotated[tuple[CaseStage, ...], Field(min_length=1)]
    points: tuple[Number, ...] | None = None
    zero_day: Number | None = None
    extra: ExtraLoad | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if len(self.days) != len(self.settlement_mm):
            raise ValueError(
                f"settlement_mm has {len(self.settlement_mm)} values, but days has {len(self.days)}"
            )
        for key, days in (("days", self.days), ("points", self.points or ())):
            if any(later <= earlier for earlier, later in pairwise(days)):
                raise ValueError(f"{key} must increase")
        if self.points is not None and len(self.points) != 3:
            raise ValueError("points takes three days")
        if self.zero_day is not None and self.zero_day > self.days[0]:
            raise ValueError("zero_day is after the first of days")
        if self.extra and self.extra.from_day < self.days[-1]:
            raise ValueError("extra.from_day is before the last of days")
        check_order([stage.start_day for stage in self.stages])
        return self

    @property
    def record(self) -> Record:
        return Record.of(self.days, self.settlement_mm)

    @property
    def load(self) -> LoadHistory:
        lifts = tuple(stage.lift for stage in self.stages)
        return LoadHistory("constant", lifts, max(lift.end_day for lift in lifts))
