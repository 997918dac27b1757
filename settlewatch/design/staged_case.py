"""The file of `design staged`: one plate's stages and readings, in days from any origin."""

from itertools import pairwise
from typing import Annotated, Self

import numpy as np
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


class Inclinometer(Settings):
    """`[inclinometer]`: the lateral displacement at the toe, as an area or as a profile.

    Attributes:
        area_m2: Under the profile of displacement against depth.
    """

    base_width_m: Positive
    area_m2: Positive | None = None
    depths_m: tuple[Number, ...] = ()
    displacements_mm: tuple[Number, ...] = ()

    @model_validator(mode="after")
    def _area_or_profile(self) -> Self:
        if (self.area_m2 is None) == (len(self.depths_m) < 2):
            raise ValueError("give area_m2, or else two or more depths_m with displacements_mm")
        if len(self.depths_m) != len(self.displacements_mm):
            raise ValueError("give one of displacements_mm for each of depths_m")
        if any(lower <= upper for upper, lower in pairwise(self.depths_m)):
            raise ValueError("depths_m must increase")
        return self

    @property
    def immediate_mm(self) -> float:
        """s_d = 3 A / B at the centre line (Liu 2012).

        Undrained clay keeps its volume, so what leaves by both toes, 2 A, is the area of the
        settlement trough. That is taken as a parabola, of area 2 s_d B / 3.
        """
        area_m2 = self.area_m2 or abs(np.trapezoid(self.displacements_mm, self.depths_m)) / 1000
        return float(3000 * area_m2 / self.base_width_m)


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
    inclinometer: Inclinometer | None = None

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
