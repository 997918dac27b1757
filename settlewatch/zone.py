"""A zone's readings and settings, and the same zone cleaned for one night."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import Literal, NamedTuple, Self

import numpy as np

from settlewatch.cleaning import Correction, clean_zone, downward_mm, find_misdated
from settlewatch.cleaning.plates import CleanPlate, Finding, RawPlate
from settlewatch.creep.soil import CreepSettings, creep_prior
from settlewatch.criteria import Criteria
from settlewatch.days import Floats, to_day
from settlewatch.design.consolidation import ConsolidationDesign
from settlewatch.design.riprap import RiprapDesign
from settlewatch.forecast.creep import ANY_SOIL, CreepPrior
from settlewatch.loading import LoadPlan, load_history
from settlewatch.loading.history import NO_LOAD, LoadHistory, LoadReadings
from settlewatch.methods import Methods
from settlewatch.names import name_key
from settlewatch.piezometers.settings import Piezometer
from settlewatch.record import Record


class Absence(NamedTuple):
    """Something that a zone has, or may have, and that gave it no readings.

    Attributes:
        kind: A `plate` that is named but not read, a refused `file`, or a plate's `name` or a
            `gauge` that is in no zone.
        likely: The plate or gauge that the name nearly matches, or that the file is named for.
        since_day, until_day: It holds the zone from the first, and no longer on the second.
    """

    kind: Literal["plate", "file", "name", "gauge"]
    name: str
    likely: str = ""
    since_day: float = -math.inf
    until_day: float = math.inf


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
        return type(self)(known, self.load.before(day), self.methods)


@dataclass(frozen=True)
class Zone:
    """Everything that a zone's verdict depends on.

    Attributes:
        load: Read for the zone as a whole, such as the median of its vacuum gauges.
        positions_m: By plate key. Given only where a criterion needs them.
        joined_names: (other name, plate) for the spellings and replaced plates that were joined.
        piezometers: None unless the project file gives the zone some.
    """

    name: str
    plates: tuple[SurveyedPlate, ...]
    criteria: Criteria
    plan: LoadPlan
    load: LoadReadings = NO_LOAD
    corrections: tuple[Correction, ...] = ()
    absences: tuple[Absence, ...] = ()
    joined_names: tuple[tuple[str, str], ...] = ()
    design: ConsolidationDesign | None = None
    riprap: RiprapDesign | None = None
    positions_m: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    creep: CreepSettings | None = None
    piezometers: tuple[Piezometer, ...] | None = None

    @cached_property
    def creep_prior(self) -> CreepPrior:
        """What the forecast should expect of creep here."""
        return creep_prior(self.creep, self.design) if self.creep else ANY_SOIL

    @cached_property
    def survey_days(self) -> Floats:
        """The calendar days on which anything was read."""
        days = [self.load.days, *(d for p in self.plates for d in (p.raw.days, p.load.days))]
        return np.unique(np.floor(np.concatenate(days)))

    @cached_property
    def changing_days(self) -> Floats:
        """The days on which a reading or a dated setting can change the analysis."""
        dates = [*self.plan.dates(), *(correction.date for correction in self.corrections)]
        days = [to_day(when) for when in dates]
        if self.criteria.min_days_met and self.criteria.min_pore_consolidation_pct:
            # The hold is counted from the day on which the piezometers met their limit.
            days += [day for piezometer in self.piezometers or () for day in piezometer.days]
        return np.union1d(self.survey_days, days)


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

    @property
    def key(self) -> str:
        return name_key(self.clean.name)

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
    raws = [plate.raw for plate in surveyed]
    read_mm = downward_mm(raws)
    misdated = find_misdated(raws, read_mm, corrections)
    readings = [
        p.load if wrong is None else p.load.only(~np.isin(p.load.days, p.raw.days[wrong]))
        for p, wrong in zip(surveyed, misdated.masks, strict=True)
    ]
    shared = zone.load.before(day + 1)
    loads = _load_histories(readings, shared, zone.plan, day)
    if zone.riprap:  # a bed settles in jumps as each stage goes on, and none of them is a fault
        loads = [LoadHistory("loading")] * len(loads)
    in_use = [name_key(raw.name) not in retired for raw in raws]

    def on_each() -> list[LoadHistory]:
        lent = zip(_lend(loads, readings, in_use), raws, strict=True)
        return [_restarted(load, raw.name, corrections) for load, raw in lent]

    cleaned = clean_zone(zone.name, raws, read_mm, on_each(), corrections, misdated)
    # Ground sinks with the plate, so it gives the load only once the settlement is known.
    for i, (load, plate) in enumerate(zip(readings, cleaned.plates, strict=True)):
        if not (np.isnan(load.ground_m).all() and np.isnan(shared.ground_m).all()):
            loads[i] = load_history(load, zone.plan, day, plate.record, shared)
    plates = zip(cleaned.plates, on_each(), surveyed, in_use, strict=True)
    return CleanedZone(
        tuple(Plate(c, load, s.methods, not used) for c, load, s, used in plates),
        cleaned.findings,
        retired,
    )


def _load_histories(
    readings: list[LoadReadings], shared: LoadReadings, plan: LoadPlan, day: float
) -> list[LoadHistory]:
    """Plates often have the same load record, which is then worked through once."""
    keys = [b"".join(column.tobytes() for column in vars(load).values()) for load in readings]
    distinct = dict(zip(keys, readings, strict=True))
    histories = {key: load_history(own, plan, day, None, shared) for key, own in distinct.items()}
    return [histories[key] for key in keys]


def _lend(
    loads: list[LoadHistory], readings: list[LoadReadings], in_use: list[bool]
) -> list[LoadHistory]:
    """A plate with no load record of its own takes that of the neighbour which was loaded last."""
    has_own = [
        len(r.days) > 0 and load.state != "unknown" for r, load in zip(readings, loads, strict=True)
    ]
    known = [load for load, own, used in zip(loads, has_own, in_use, strict=True) if own and used]
    if not known:
        return loads
    latest = max(known, key=lambda load: np.inf if load.start_day is None else load.start_day)
    return [load if own else latest for load, own in zip(loads, has_own, strict=True)]


def _restarted(load: LoadHistory, plate: str, corrections: list[Correction]) -> LoadHistory:
    for correction in corrections:
        if correction.action == "restart" and correction.concerns(plate):
            load = load.restarted(to_day(correction.date))
    return load
