"""The model of project.toml."""

import hashlib
from collections import Counter
from collections.abc import Iterable
from datetime import date, datetime
from pathlib import Path
from typing import Annotated, Self, TypeVar
from zoneinfo import ZoneInfo

from pydantic import AfterValidator, BaseModel, Field, model_validator
from tzlocal import get_localzone_name

from config.entries import Channel, PlateSettings, Source, Variable, ZoneSettings
from config.patterns import file_matches, is_pattern, plate_matches
from config.toml_file import load_toml
from settlewatch.cleaning.corrections import Correction
from settlewatch.criteria import Criteria
from settlewatch.errors import InputError
from settlewatch.language import languages, tr
from settlewatch.methods import Methods
from settlewatch.names import name_key
from settlewatch.piezometers.settings import PiezometerSettings
from settlewatch.settings import Settings
from settlewatch.surveys.options import Levelling

Model = TypeVar("Model", bound=BaseModel)


def _time_zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise ValueError(tr('give a time zone such as "Asia/Shanghai" or "UTC"')) from None
    return name


def _language(name: str) -> str:
    if name not in languages():
        raise ValueError(tr("the languages are {choices}", choices=", ".join(languages())))
    return name


class ProjectSettings(Settings):
    """project.toml."""

    name: str = ""
    timezone: Annotated[str, AfterValidator(_time_zone)] | None = None
    language: Annotated[str, AfterValidator(_language)] = "en"
    criteria: Criteria = Criteria()
    methods: Methods = Methods()
    zones: Annotated[tuple[ZoneSettings, ...], Field(min_length=1)]
    plates: tuple[PlateSettings, ...] = ()
    piezometers: tuple[PiezometerSettings, ...] = ()
    sources: tuple[Source, ...] = ()
    levelling: Levelling = Levelling()
    corrections: tuple[Correction, ...] = ()
    alerts: tuple[Channel, ...] = ()
    heartbeat_url_env: Variable | None = None

    @model_validator(mode="after")
    def _zones_can_be_judged(self) -> Self:
        for name, count in Counter(name_key(zone.name) for zone in self.zones).items():
            if count > 1:
                raise ValueError(tr('zones.name: two zones are called "{name}"', name=name))
        for number, zone in enumerate(self.zones, 1):
            criteria = self.criteria_of(zone)
            if zone.riprap and zone.creep:
                raise ValueError(
                    tr("zones[{number}].creep is for clay; a riprap bed takes none", number=number)
                )
            if zone.riprap:
                continue
            in_service = zone.creep and criteria.max_service_residual_mm
            if not (criteria.min_consolidation_pct or criteria.max_residual_mm or in_service):
                raise ValueError(
                    tr(
                        'zone "{name}" needs criteria.min_consolidation_pct or '
                        "criteria.max_residual_mm; time and rate alone cannot show that it is "
                        "done",
                        name=zone.name,
                    )
                )
            if (zone.criteria.rate_periods > 1 and not criteria.max_rate_mm_per_day) or (
                criteria.rate_periods > 1
                and not any(self.criteria_of(z).max_rate_mm_per_day for z in self.zones)
            ):
                raise ValueError(tr("criteria.rate_periods needs criteria.max_rate_mm_per_day"))
            if criteria.max_service_residual_mm and not (zone.design or zone.creep):
                raise ValueError(
                    tr(
                        "criteria.max_service_residual_mm needs zones[{number}].design or .creep; "
                        "give one, or move the criterion under [zones.criteria] of the zones "
                        "that do",
                        number=number,
                    )
                )
        return self

    @model_validator(mode="after")
    def _pore_criteria_have_piezometers(self) -> Self:
        anywhere = any(zone.piezometers for zone in self.zones)
        for number, zone in enumerate(self.zones, 1):
            if zone.riprap and zone.piezometers:
                raise ValueError(
                    tr("zones[{number}].piezometers are for clay, not a riprap bed", number=number)
                )
            # The site's limit on the ratio only watches, so it may pass over a zone with none.
            watching = zone.criteria if anywhere else self.criteria_of(zone)
            limits = {
                "min_pore_consolidation_pct": self.criteria_of(zone).min_pore_consolidation_pct,
                "max_pore_pressure_ratio": watching.max_pore_pressure_ratio,
            }
            for key, limit in limits.items():
                if limit and not (zone.piezometers or zone.riprap):
                    raise ValueError(
                        tr(
                            "criteria.{key} needs zones[{number}].piezometers; give them, or move "
                            "the criterion under [zones.criteria] of the zones that have some",
                            key=key,
                            number=number,
                        )
                    )
        return self

    @model_validator(mode="after")
    def _piezometers_are_in_zones(self) -> Self:
        standpipes = tuple(entry.standpipe for entry in self.piezometers if entry.standpipe)
        for number, entry in enumerate(self.piezometers, 1):
            name = entry.name
            zones = [
                zone
                for zone in self.zones
                if plate_matches(name, zone.piezometers) or (is_pattern(name) and zone.piezometers)
            ]
            if not zones and not plate_matches(name, standpipes):
                raise ValueError(
                    tr(
                        'piezometers[{number}].name: "{name}" is in no zone\'s piezometers',
                        number=number,
                        name=name,
                    )
                )
            plates = tuple(pattern for zone in zones for pattern in zone.plates)
            if entry.plate and (is_pattern(entry.plate) or not plate_matches(entry.plate, plates)):
                raise ValueError(
                    tr(
                        'piezometers[{number}].plate: "{name}" is not a plate of its zone',
                        number=number,
                        name=entry.plate,
                    )
                )
        return self

    @model_validator(mode="after")
    def _alerts_name_real_zones(self) -> Self:
        for number, channel in enumerate(self.alerts, 1):
            for pattern in channel.zones:
                if not any(plate_matches(zone.name, (pattern,)) for zone in self.zones):
                    raise ValueError(
                        tr(
                            'alerts[{number}].zones: there is no zone "{pattern}"',
                            number=number,
                            pattern=pattern,
                        )
                    )
        return self

    @model_validator(mode="after")
    def _corrections_name_real_zones(self) -> Self:
        zones = {name_key(zone.name) for zone in self.zones}
        for number, correction in enumerate(self.corrections, 1):
            if correction.zone is not None and name_key(correction.zone) not in zones:
                raise ValueError(
                    tr(
                        'corrections[{number}].zone: there is no zone "{zone}"',
                        number=number,
                        zone=correction.zone,
                    )
                )
        return self

    @model_validator(mode="after")
    def _each_name_leads_to_one_plate(self) -> Self:
        leads_to: dict[str, str] = {}
        for number, entry in enumerate(self.plates, 1):
            key = end = name_key(entry.name)
            while end in leads_to:
                end = leads_to[end]
            for other in entry.other_names:
                if name_key(other) == key and other != entry.continues:
                    continue
                if name_key(other) == end or leads_to.setdefault(name_key(other), key) != key:
                    raise ValueError(
                        tr(
                            'plates[{number}]: "{other}" is joined to two plates, or to itself. '
                            "Give it under aliases or continues only once",
                            number=number,
                            other=other,
                        )
                    )
        return self

    def criteria_of(self, zone: ZoneSettings) -> Criteria:
        clauses = self.criteria.clauses | zone.criteria.clauses
        return _overlay(self.criteria, [zone.criteria]).model_copy(update={"clauses": clauses})

    def plate_settings(self, plate: str) -> list[PlateSettings]:
        return [entry for entry in self.plates if plate_matches(plate, (entry.name,))]

    def position_of(self, plate: str) -> dict[str, float]:
        """`x_m` and `y_m`, as far as `[[plates]]` gives them."""
        entries = self.plate_settings(plate)
        given = (e.model_dump(include={"x_m", "y_m"}, exclude_none=True) for e in entries)
        return {key: value for place in given for key, value in place.items()}

    def piezometer_settings(self, name: str) -> PiezometerSettings:
        """Later entries override earlier ones."""
        own = (entry for entry in self.piezometers if plate_matches(name, (entry.name,)))
        return _overlay(PiezometerSettings(name=name), [*own, PiezometerSettings(name=name)])

    def methods_of(self, zone: ZoneSettings, plate: str) -> Methods:
        """The project's settings, under the zone's, under the plate's."""
        own = (entry.methods for entry in self.plate_settings(plate))
        return _overlay(self.methods, [zone.methods, *own])

    def source_of(self, file: str) -> Source:
        """The settings for a path within surveys/. Later entries override earlier ones."""
        matching = (source for source in self.sources if file_matches(file, source.files))
        return _overlay(Source(files=(file,)), matching)


class Project:
    """A project folder and its settings."""

    def __init__(self, folder: Path, settings: ProjectSettings) -> None:
        self.folder = folder
        self.settings = settings
        self.name = settings.name or folder.resolve().name

    @property
    def timezone(self) -> str:
        return self.settings.timezone or get_localzone_name() or "UTC"

    def today(self) -> date:
        zone = self.settings.timezone
        return datetime.now(ZoneInfo(zone) if zone else None).date()

    @property
    def settings_hash(self) -> str:
        """Of the settings that results depend on: comments and alert routes do not count."""
        routes = {"alerts", "heartbeat_url_env"}
        text = self.settings.model_dump_json(exclude=routes, exclude_unset=True)
        return hashlib.sha256(text.encode()).hexdigest()


def load_project(folder: Path | str) -> Project:
    """Read a project folder, given as the folder or as its project.toml.

    Raises:
        InputError: There is no project file, or a key in it is wrong.
    """
    folder = project_folder(folder)
    if not (folder / "project.toml").is_file():
        raise InputError(f"{folder} has no project.toml. Make one with: settlewatch init {folder}")
    return Project(folder, load_toml(folder / "project.toml", ProjectSettings))


def project_folder(path: Path | str) -> Path:
    path = Path(path)
    return path.parent if path.name == "project.toml" else path


def _overlay(base: Model, layers: Iterable[BaseModel]) -> Model:
    """`base`, with each key that a layer sets."""
    for layer in layers:
        changes = {key: getattr(layer, key) for key in layer.model_fields_set}
        for key, value in changes.items():
            if isinstance(value, BaseModel):
                changes[key] = _overlay(getattr(base, key), [value])
        base = base.model_copy(update=changes) if changes else base
    return base
