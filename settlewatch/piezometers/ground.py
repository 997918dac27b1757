"""What each piezometer of a zone stands under: its load, and the plate that it sinks with."""

from collections.abc import Sequence

import numpy as np

from settlewatch.days import to_day
from settlewatch.loading import load_history
from settlewatch.loading.history import NO_LOAD, Lift, LoadHistory
from settlewatch.loading.vacuum import vacuum_history
from settlewatch.names import name_key
from settlewatch.piezometers.pressure import Loading
from settlewatch.piezometers.profile import Profile, read_tip
from settlewatch.piezometers.settings import PiezometerSettings
from settlewatch.zone import CleanedZone, Plate, Zone

# A stage and the gauges give one vacuum this far apart, in days and as a share of it.
_SAME_DAYS, _SAME_SHARE = 10.0, 0.25


def zone_profile(zone: Zone, cleaned: CleanedZone, day: float) -> Profile:
    """The zone's piezometers at the end of `day`. Once it is unloaded, on its last loaded day."""
    in_use = [p for p in zone.piezometers or () if p.is_in_use(day)]
    if not in_use:
        return Profile()
    plates = {name_key(plate.name): plate for plate in cleaned.plates}
    usual = _usual_load(zone, cleaned.plates, day)
    vacuum = _read_vacuum(zone, day)
    tips = []
    for piezometer in in_use:
        plate = plates.get(name_key(piezometer.settings.plate or ""))
        load = plate.load if plate and plate.load.lifts and not plate.retired else usual
        last_day = day
        if load.state == "unloaded" and load.end_day is not None:
            last_day = min(day, load.end_day - 1)
        tips.append(
            read_tip(
                piezometer,
                _loading(load, vacuum, zone, last_day),
                last_day,
                zone.criteria.max_reading_age_days,
                plate.clean.record if plate else None,
                _settlement_share(piezometer.settings, zone),
            )
        )
    return Profile(tuple(tips))


def _usual_load(zone: Zone, plates: Sequence[Plate], day: float) -> LoadHistory:
    """That of the plate with the median load, or else the zone's own."""
    loads = [plate.load for plate in plates if plate.load.lifts and not plate.retired]
    if not loads:
        return load_history(NO_LOAD, zone.plan, day, None, zone.load.before(day + 1))
    loads.sort(key=lambda load: sum(max(lift.load_kpa, 0) for lift in load.lifts))
    return loads[(len(loads) - 1) // 2]


def _read_vacuum(zone: Zone, day: float) -> tuple[Lift, ...]:
    """The vacuum as the zone's gauges, or else the first plate's, show it put on."""
    for readings in (zone.load, *(plate.load for plate in zone.plates)):
        known = np.isfinite(readings.vacuum_kpa) & (readings.days < day + 1)
        if known.any():
            days, kpa = readings.days[known], np.abs(readings.vacuum_kpa[known])
            if history := vacuum_history(days, kpa, None, None):
                return history.lifts[:1]
    return ()


def _loading(load: LoadHistory, read: tuple[Lift, ...], zone: Zone, day: float) -> Loading:
    """Part the lifts into fill and vacuum. The gauges' vacuum stands before the plan's."""
    planned = [s.lift for s in zone.plan.stages if s.vacuum and to_day(s.start) <= day]
    fill = [lift for lift in load.lifts if lift not in planned and lift.start_day <= day]
    for vacuum in () if planned else read:
        # The lifts do not say which of them it is.
        alike = [
            lift
            for lift in fill
            if abs(lift.load_kpa - vacuum.load_kpa) <= _SAME_SHARE * vacuum.load_kpa
            and vacuum.start_day - _SAME_DAYS <= lift.start_day <= vacuum.end_day + _SAME_DAYS
        ]
        if alike:
            fill.remove(min(alike, key=lambda lift: abs(lift.load_kpa - vacuum.load_kpa)))
    return Loading(tuple(fill), read or tuple(planned), load.lapses)


def _settlement_share(settings: PiezometerSettings, zone: Zone) -> float:
    """As given; else the share of the design's clay that lies below the tip; else all of it."""
    if settings.settlement_share is not None:
        return settings.settlement_share
    if zone.design is None or settings.depth_m is None:
        return 1.0
    return max(0.0, 1 - settings.depth_m / sum(layer.thickness_m for layer in zone.design.layers))
