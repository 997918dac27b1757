"""A piezometer: what the project file says of it, and its readings."""

from dataclasses import dataclass, replace
from typing import Annotated, Self

from pydantic import Field, model_validator

from settlewatch.days import Floats, to_day
from settlewatch.language import tr
from settlewatch.names import name_key
from settlewatch.settings import Date, Number, Settings

Name = Annotated[str, Field(min_length=1)]


class PiezometerSettings(Settings):
    """`[[piezometers]]`: settings for one piezometer, or for those that match a pattern.

    Attributes:
        depth_m: Of the tip, below the original ground.
        plate: The plate above it, whose settlement gives the tip's.
        settlement_share: The share of that plate's settlement by which the tip sinks.
        baseline_kpa: The pressure before loading. Default: the first reading before any load.
        standpipe: The instrument that reads the groundwater level outside the loaded ground.
        retired_date: From this day on it is not used.
    """

    name: Name
    depth_m: Annotated[Number, Field(ge=0, le=200)] | None = None
    plate: Name | None = None
    settlement_share: Annotated[Number, Field(ge=0, le=1)] | None = None
    baseline_kpa: Annotated[Number, Field(ge=-110, le=3000)] | None = None
    standpipe: Name | None = None
    retired_date: Date | None = None

    @model_validator(mode="after")
    def _names_one_standpipe(self) -> Self:
        pipe = name_key(self.standpipe or "")
        if pipe and (pipe == name_key(self.name) or "*" in pipe or "?" in pipe):
            raise ValueError(tr("standpipe must name one other instrument"))
        return self


@dataclass(frozen=True)
class Piezometer:
    """An instrument's daily values, in time order, on whole days.

    Attributes:
        kpa: The pore pressure, the excess, or a water level times the unit weight of water.
        quantity: The column of the surveys that `kpa` comes from.
        standpipe: The one that its settings name.
        expected: The project file names it, so it is missed until it is read.
    """

    settings: PiezometerSettings
    days: Floats
    kpa: Floats
    quantity: str = "pore_pressure_kpa"
    standpipe: "Piezometer | None" = None
    expected: bool = False

    @property
    def name(self) -> str:
        return self.settings.name

    def is_in_use(self, day: float) -> bool:
        """Whether it is known by the end of `day`, and not retired."""
        retired = self.settings.retired_date
        is_known = self.expected or bool(len(self.days) and self.days[0] <= day)
        return is_known and not (retired and to_day(retired) <= day)

    def until(self, day: float) -> Self:
        """The instrument as it was known at the end of `day`."""
        count = self.days.searchsorted(day, "right")
        standpipe = self.standpipe.until(day) if self.standpipe else None
        return replace(self, days=self.days[:count], kpa=self.kpa[:count], standpipe=standpipe)
