"""The entries that project.toml can list: zones, plates, sources and alert channels."""

import re
from typing import Annotated, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from config.patterns import is_pattern, plate_matches
from settlewatch.creep.soil import CreepSettings
from settlewatch.criteria import Criteria
from settlewatch.design.consolidation import ConsolidationDesign
from settlewatch.design.riprap import RiprapDesign
from settlewatch.kinds import AlertKind
from settlewatch.language import tr
from settlewatch.loading import LoadPlan
from settlewatch.methods import Methods
from settlewatch.settings import Date, Number, Positive, Settings
from settlewatch.surveys.options import SourceOptions

Text = Annotated[str, Field(min_length=1)]
Texts = Annotated[tuple[Text, ...], BeforeValidator(lambda v: [v] if isinstance(v, str) else v)]


def _variable(name: str) -> str:
    if not re.fullmatch(r"[A-Za-z_]\w*", name):
        raise ValueError(
            tr("give the name of an environment variable that holds the address, not the address")
        )
    return name


Variable = Annotated[str, AfterValidator(_variable)]


class ZoneSettings(LoadPlan):
    """`[[zones]]`."""

    name: Text
    plates: Annotated[Texts, Field(min_length=1)]
    gauges: Texts = ()
    piezometers: Texts = ()
    criteria: Criteria = Criteria()
    methods: Methods = Methods()
    design: ConsolidationDesign | None = None
    riprap: RiprapDesign | None = None
    creep: CreepSettings | None = None


class PlateSettings(Settings):
    """`[[plates]]`: settings for one plate, or for those that match a pattern.

    Attributes:
        aliases: Other spellings of its name.
        continues: The plate that it replaces, whose record it carries on.
        by, decided, note: Who joined the plates, when and why. They change no result.
    """

    name: Text
    aliases: Texts = ()
    continues: Text | None = None
    by: str = ""
    decided: Date | None = None
    note: str = ""
    x_m: Number | None = None
    y_m: Number | None = None
    methods: Methods = Methods()

    @property
    def other_names(self) -> tuple[str, ...]:
        return (*self.aliases, *filter(None, [self.continues]))

    @model_validator(mode="after")
    def _joins_single_plates(self) -> Self:
        if self.other_names and any(map(is_pattern, (self.name, *self.other_names))):
            raise ValueError(
                tr("aliases and continues take the names of single plates, not patterns")
            )
        return self


class Source(SourceOptions):
    """`[[sources]]`."""

    files: Annotated[Texts, Field(min_length=1)]
    ignore: bool | None = None


class Channel(Settings):
    """`[[alerts]]`. With no kinds or zones, a channel takes them all."""

    url_env: Variable
    kinds: tuple[AlertKind, ...] = ()
    zones: Texts = ()
    time_limit_seconds: Positive = 60.0

    def takes(self, kind: str, zone: str | None) -> bool:
        """An alert about the whole site has no zone, and passes any list of zones."""
        in_zone = zone is None or not self.zones or plate_matches(zone, self.zones)
        return in_zone and (not self.kinds or kind in self.kinds)
