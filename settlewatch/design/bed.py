"""A riprap bed and its stages, as the user gives them."""

from datetime import date
from itertools import pairwise
from typing import Annotated, Self

from pydantic import Field, model_validator

from settlewatch.language import tr
from settlewatch.settings import Date, NotNegative, Positive, Settings

LABORATORY_E1_MPA = 11.5
LABORATORY_E2_MPA = 150.0
LABORATORY_EM_MPA = 184.0
Name = Annotated[str, Field(min_length=1)]


class RiprapStage(Settings):
    """`[[stages]]`.

    Attributes:
        stress_kpa: The whole added stress at the top of each layer, once the stage is complete.
        observed_mm: The settlement in this stage alone. In a project it overrides the surveys.
        start: When it began. Default: when the stage before finished.
        finished: When its settlement had died away.
        service: Marks the first service load. Default: the stage of highest stress.
    """

    name: Name
    stress_kpa: tuple[NotNegative, ...]
    observed_mm: NotNegative | None = None
    start: Date | None = None
    finished: Date | None = None
    service: bool = False


class Caisson(Settings):
    """`[[caissons]]`: the names or patterns of one caisson's corner points."""

    name: Name
    corners: Annotated[tuple[Name, ...], Field(min_length=1)]


class Blasting(Settings):
    """`[blasting]`: the settlement that blasting causes, as shares of the thickness."""

    strain: Annotated[tuple[Annotated[Positive, Field(lt=1)], ...], Field(min_length=1)]
    e1_mpa: Positive = LABORATORY_E1_MPA


class Hammering(Settings):
    """`[hammering]`: the settlement under the last passes of the hammer."""

    settlement_mm: Annotated[tuple[Positive, ...], Field(min_length=1)]
    thickness_m: Positive
    passes: Annotated[int, Field(ge=1, strict=True)]


class RiprapDesign(Settings):
    """The file of `design riprap`, and `[zones.riprap]`.

    Attributes:
        thickness_m: Of each layer, from the top down.
        compaction_kpa: σe, the static stress that compaction is worth.
        ground_settlement_mm: The settlement of the ground below the bed, for the allowance.
    """

    thickness_m: Annotated[tuple[Positive, ...], Field(min_length=1)]
    stages: Annotated[tuple[RiprapStage, ...], Field(min_length=1)]
    compaction_kpa: NotNegative | None = None
    e1_mpa: Positive | None = None
    e2_mpa: Positive = LABORATORY_E2_MPA
    em_mpa: Positive = LABORATORY_EM_MPA
    ground_settlement_mm: NotNegative = 0.0
    caissons: tuple[Caisson, ...] = ()
    blasting: Blasting | None = None
    hammering: Hammering | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.e1_mpa and self.e1_mpa > self.e2_mpa:
            raise ValueError(tr("e1_mpa is above e2_mpa, but riprap is softest at first loading"))
        dated = []
        for number, stage in enumerate(self.stages, start=1):
            if len(stage.stress_kpa) != len(self.thickness_m):
                raise ValueError(
                    tr(
                        "stages[{number}].stress_kpa has {stress_kpa} values, but thickness_m has "
                        "{thickness_m}; give one for each layer",
                        number=number,
                        stress_kpa=len(stage.stress_kpa),
                        thickness_m=len(self.thickness_m),
                    )
                )
            keys = {"start": stage.start, "finished": stage.finished}
            dated += [(f"stages[{number}].{key}", when) for key, when in keys.items() if when]
        for (earlier_key, earlier), (key, later) in pairwise(dated):
            if later < earlier:
                raise ValueError(
                    tr(
                        "{key} ({later}) is before {earlier_key} ({earlier})",
                        key=key,
                        later=later,
                        earlier_key=earlier_key,
                        earlier=earlier,
                    )
                )
        return self

    def dates(self) -> list[date]:
        """Every date in the design, in order."""
        return sorted({d for stage in self.stages for d in (stage.start, stage.finished) if d})
