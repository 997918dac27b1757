"""What the project file says of a zone's load."""

from collections.abc import Sequence
from datetime import date
from itertools import pairwise
from typing import Annotated, Self

from pydantic import Field, model_validator

from settlewatch.days import to_day
from settlewatch.language import tr
from settlewatch.loading.history import Lift
from settlewatch.settings import Date, Number, Positive, Settings


class Stage(Settings):
    """`[[zones.stages]]`: an increment of load, placed at once or steadily from start to end.

    Attributes:
        vacuum: It is no fill, so the surveyed height of fill need not account for it.
    """

    start: Date
    end: Date | None = None
    load_kpa: Positive
    vacuum: bool = False

    @model_validator(mode="after")
    def _ends_after_it_starts(self) -> Self:
        if self.finish < self.start:
            raise ValueError(
                tr("end ({end}) is before start ({start})", end=self.end, start=self.start)
            )
        return self

    @property
    def finish(self) -> date:
        return self.end or self.start

    @property
    def lift(self) -> Lift:
        return Lift(to_day(self.start), to_day(self.finish), self.load_kpa)


def check_order(starts: Sequence[date] | Sequence[float]) -> None:
    """Refuse stages that are out of order. They may overlap, as fill on a rising vacuum does."""
    for number, (earlier, later) in enumerate(pairwise(starts), start=2):
        if later < earlier:  # type: ignore[operator]
            raise ValueError(
                tr(
                    "stages[{number}] starts ({later}) before stages[{previous}] ({earlier}). "
                    "List the stages in order",
                    number=number,
                    later=later,
                    previous=number - 1,
                    earlier=earlier,
                )
            )


class LoadPlan(Settings):
    """The keys of `[[zones]]` that describe the load.

    Attributes:
        unit_weight_kn_m3: Turns the lifts found in a fill or ground record into kPa.
        min_vacuum_kpa: The vacuum that the contract requires. Default: 90% of that first held.
        design_fill_m: The full height of fill. Below it, a pause is not taken for full load.
        design_ground_m: The same, as the level to which the ground is to be raised.
        fill_tolerance_m: The most that fill or ground readings stray under a constant load.
            Default: estimated from the readings.
    """

    full_load_date: Date | None = None
    unloaded_date: Date | None = None
    stages: tuple[Stage, ...] = ()
    # The limits catch a density in t/m³ or kg/m³, and a vacuum in Pa or mmHg.
    unit_weight_kn_m3: Annotated[Number, Field(ge=3, le=40)] = 19.0
    min_vacuum_kpa: Annotated[Number, Field(gt=1, le=101)] | None = None
    design_fill_m: Positive | None = None
    design_ground_m: Number | None = None
    fill_tolerance_m: Positive | None = None

    @model_validator(mode="after")
    def _dates_in_order(self) -> Self:
        check_order([stage.start for stage in self.stages])
        full, off = self.full_load_date, self.unloaded_date
        if full and self.stages and full < self.stages[0].start:
            raise ValueError(tr("full_load_date ({full}) is before stages[1].start", full=full))
        if off and full and off <= full:
            raise ValueError(
                tr("unloaded_date ({off}) is not after full_load_date ({full})", off=off, full=full)
            )
        for number, stage in enumerate(self.stages, start=1):
            if off and off <= stage.finish:
                raise ValueError(
                    tr(
                        "unloaded_date ({off}) is not after stages[{number}]",
                        off=off,
                        number=number,
                    )
                )
        return self

    @property
    def height_tolerance_m(self) -> float:
        """Heights this close are the same. The default is about one compacted layer."""
        return self.fill_tolerance_m or 0.2

    def dates(self) -> list[date]:
        """Every date in the plan, in order."""
        staged = (when for stage in self.stages for when in (stage.start, stage.finish))
        return sorted({d for d in (self.full_load_date, self.unloaded_date, *staged) if d})

    def full_load_day(self) -> float | None:
        """The day from which the plan has the whole load on. A later stage is a top-up."""
        dates = [d for d in (self.full_load_date, *(s.finish for s in self.stages)) if d]
        return to_day(max(dates)) if dates else None
