"""A zone's readings and settings, and the same zone cleaned for one night."""

from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import Self

import numpy as np

from settlewatch.cleaning import Correction, clean_zone
from settlewatch.cleaning.plates import CleanPlate, Finding, RawPlate
from settlewatch.criteria import Criteria
from settlewatch.days import Floats, to_day
from settlewatch.design.consolidation import ConsolidationDesign
from settlewatch.design.riprap import RiprapDesign
from settlewatch.loading import LoadPlan, load_history
from settlewatch.loading.history import LoadHistory, LoadReadings
from settlewatch.methods import Methods
from settlewatch.names import name_key
from settlewatch.record import Record

NO_LOAD = LoadReadings(*[np.empty(0)] * 4)


@dataclass(frozen=True)
class SurveyedPlate:
    """A plate's readings, the load read at it, and its method settings.

    Attributes:
        spellings: (from day, name), where the files spell the name in more than one way.
    """

    raw: RawPlate
    load: LoadReadings = NO_LOAD
    methods: Methods = Methods()  # noqa: RUF009 (frozen)
    spellings: tuple[tuple[float, str], ...] = ()

    def before(self, day: float) -> Self:
        """The plate as it was known before `day`."""
        raw, count = self.raw, self.raw.days.searchsorted(day)
        name = next((name for since, name in reversed(self.spellings) if since < day), raw.name)
        known = RawPlate(name, *(column[:count] for column in list(vars(raw).values())[1:]))
        return type(self)(known, load_before(self.load, day), self.methods)


@dataclass(frozen=True)
class Zone:
    """Everything that a zone's verdict depends on.

    Attributes:
        load: Read for the zone as a whole, such as the median of its vacuum gauges.
        required: (from day, name) of plates that are known to exist, and so must have readings.
    """

    name: str
    plates: tuple[SurveyedPlate, ...]
    criteria: Criteria
    plan: LoadPlan
    load: LoadReadings = NO_LOAD
    corrections: tuple[Correction, ...] = ()
    required: tuple[tuple[float, str], ...] = ()
    design: ConsolidationDesign | None = None
    riprap: RiprapDesign | None = None

    @cached_property
    def survey_days(self) -> Floats:
        """The calendar days on which anything was read."""
        days = [self.load.days, *(d for p in self.plates for d in (p.raw.days, p.load.days))]
        return np.unique(np.floor(np.concatenate(days)))

    @cached_property
    def changing_days(self) -> Floats:
        """The days on which a reading or a dated setting can change the analysis."""
        dates = [*self.plan.dates(), *(correction.date for correction in self.corrections)]
        return np.union1d(self.survey_days, [to_day(when) for when in dates])


@dataclass(frozen=True)
class Plate:
    """A cleaned plate and the load on it."""

    clean: CleanPlate
    load: LoadHistory
    methods: Methods
    retired: bool

    @property
    def name(self) -> str:
        return self.clean.name

    @cached_property
    def window(self) -> Record:
        """The readings of the last constant-load period, which are all that a fit may use."""
        if self.load.start_day is None:
            return Record(np.empty(0), np.empty(0))
        return self.clean.record.between(self.load.start_day, self.load.end_day)


@dataclass(frozen=True)
class CleanedZone:
    """A zone as it stood on one night."""

    plates: tuple[Plate, ...]
    findings: tuple[Finding, ...]
    retired: frozenset[str]


def clean(zone: Zone, night: date) -> CleanedZone:
    """Find the load history and clean the readings, using nothing dated after `night`."""
    day = to_day(night)
    surveyed = [p.before(day + 1) for p in zone.plates if p.raw.days[0] < day + 1]
    corrections = [c for c in zone.corrections if c.date <= night]
    retired = frozenset(name_key(c.plate or "") for c in corrections if c.action == "retire")
    if not surveyed:
        return CleanedZone((), (), retired)
    shared = load_before(zone.load, day + 1)
    readings = [_merge(plate.load, shared) for plate in surveyed]
    loads = _load_histories(readings, zone.plan, day)
    if zone.riprap:  # a bed settles in jumps as each stage goes on, and none of them is a fault
        loads = [LoadHistory("loading")] * len(loads)
    in_use = [name_key(plate.raw.name) not in retired for plate in surveyed]
    cleaned = clean_zone([plate.raw for plate in surveyed], _lend(loads, in_use), corrections)
    # Ground sinks with the plate, so it gives the load only once the settlement is known.
    for i, (load, plate) in enumerate(zip(readings, cleaned.plates, strict=True)):
        if not np.isnan(load.ground_m).all():
            loads[i] = load_history(load, zone.plan, day, plate.record)
    plates = zip(cleaned.plates, _lend(loads, in_use), surveyed, in_use, strict=True)
    return CleanedZone(
        tuple(Plate(c, load, s.methods, not used) for c, load, s, used in plates),
        cleaned.findings,
        retired,
    )


def load_before(load: LoadReadings, day: float) -> LoadReadings:
    n = load.days.searchsorted(day)
    return LoadReadings(load.days[:n], load.fill_m[:n], load.ground_m[:n], load.vacuum_kpa[:n])


def _load_histories(readings: list[LoadReadings], plan: LoadPlan, day: float) -> list[LoadHistory]:
    """Plates often share one load record, which is then worked through once."""
    keys = [b"".join(column.tobytes() for column in vars(load).values()) for load in readings]
    distinct = dict(zip(keys, readings, strict=True))
    histories = {key: load_history(load, plan, day) for key, load in distinct.items()}
    return [histories[key] for key in keys]


def _merge(own: LoadReadings, shared: LoadReadings) -> LoadReadings:
    """Each quantity from the plate's own rows where it has any, else from the zone's."""
    if not len(own.days) or not len(shared.days):
        return own if len(own.days) else shared
    days = np.union1d(own.days, shared.days)
    columns = {}
    for quantity in ("fill_m", "ground_m", "vacuum_kpa"):
        source = shared if np.isnan(getattr(own, quantity)).all() else own
        columns[quantity] = np.full(len(days), np.nan)
        columns[quantity][days.searchsorted(source.days)] = getattr(source, quantity)
    return replace(own, days=days, **columns)


def _lend(loads: list[LoadHistory], in_use: list[bool]) -> list[LoadHistory]:
    """A plate with no load record takes that of the neighbour which was loaded last."""
    known = [load for load, used in zip(loads, in_use, strict=True) if used]
    known = [load for load in known if load.state != "unknown"]
    if not known:
        return loads
    latest = max(known, key=lambda load: np.inf if load.start_day is None else load.start_day)
    return [latest if load.state == "unknown" else load for load in loads]
