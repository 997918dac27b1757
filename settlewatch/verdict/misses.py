"""Weigh each departure from a plate's curve by whether it could change the verdict.

Real plates move in fits and with the seasons, so many depart a little. A departure is a miss only
if the criteria fail on the worse reading of it: that what was foretold is still to come, or that
the faster settlement will go on.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from settlewatch.days import Floats, to_day
from settlewatch.departures import PLATE_GAIN, ZONE_GAIN, Departure, find_departures
from settlewatch.errors import NoFit
from settlewatch.forecast import Forecast, forecast_zone
from settlewatch.loading import LoadHistory
from settlewatch.prediction import consolidation_pct
from settlewatch.record import Record
from settlewatch.verdict.criteria import PREDICTED
from settlewatch.verdict.estimate import Estimate, estimate_by
from settlewatch.verdict.standing import Standing
from settlewatch.zone import Plate, Zone

# Faster settlement is projected for half a year, by when a seasonal swing would have turned.
_PROJECTED_DAYS = 180.0
# With too few readings for a forecast, the time constant is the forecast's prior: low and middle.
_QUICKEST_DAYS, _USUAL_DAYS = 15.0, 90.0
# A departure this large is worth an alert even while the plate is far from its limits.
_LARGE_MM, _LARGE_SHARE = 30.0, 0.05
# Noise that lingers for weeks gives sound plates shortfalls up to this size: benchmarks/troubles.
_SCATTER_MM, _SCATTER_SD, _SCATTER_DAYS = 12.0, 6.0, 180.0
# These gains, of a zone and a plate, are enough where under this share of what was foretold came.
# Sound plates seldom fall that far short, and stopped ones always do: benchmarks/troubles.
_FAINT_GAINS, _STOPPED_SHARE = (4.5, 14.0), 0.4


class Miss(NamedTuple):
    """A departure that matters, with the settlement since its day and what was foretold.

    Attributes:
        kind: `short` of the earlier curves; `accelerating`; or on a `new_curve`, having sped up
            and then begun to slow again.
        within_scatter: It is so small, and so recent, that the next surveys may undo it.
    """

    plate: str
    kind: Literal["short", "accelerating", "new_curve"]
    day: float
    settled_mm: float
    foretold_mm: float
    within_scatter: bool = False


def find_misses(plates: Sequence[Standing]) -> list[Miss]:
    """The misses of a zone's plates, which must be under constant load.

    Their mean is tested too: it shows a small departure that they share, which none shows alone.
    """
    tested = [_Tested(s, s.plate, s.zone, *_tested_record(s.plate, s.zone)) for s in plates]
    # A faint departure can matter only where it would otherwise give a ready.
    is_met = all(one.meets(one.standing.known) for one in tested)
    zone_gain, plate_gain = _FAINT_GAINS if is_met else (ZONE_GAIN, PLATE_GAIN)
    shared = _shared_departures(tested, zone_gain) if len(tested) > 1 else []
    misses = [miss for departure in shared for miss in _weighed(departure, tested, ZONE_GAIN)]
    for one in tested:
        first = int(one.record.days.searchsorted(one.plate.window.days[0]))
        window = one.record.between(one.record.days[first])
        for departure in find_departures(window, one.noise_mm[first:], plate_gain):
            misses += _weighed(departure, [one], PLATE_GAIN)
    return misses


class _Tested(NamedTuple):
    standing: Standing
    plate: Plate
    zone: Zone
    record: Record
    noise_mm: Floats

    def meets(self, estimate: Estimate | None) -> bool:
        """Whether the criteria that rest on a prediction hold, with the slack of a ready zone."""
        supposed = replace(self.standing, supposed=estimate)
        return estimate is not None and all(
            criterion.check(supposed, limit).eased().passed
            for criterion in PREDICTED
            if (limit := criterion.limit(self.zone.criteria))
        )

    def met_on(self, day: float) -> bool:
        """Whether those criteria held by a forecast from the readings up to `day`."""
        records = [self.record.between(None, day)]
        (fit,) = forecast_zone(records, [self.plate.load], self.zone.creep_prior)
        years = self.zone.criteria.residual_years
        return isinstance(fit, Forecast) and self.meets(
            estimate_by("forecast", fit, self.plate, years)
        )

    def rate_before(self, day: float) -> float:
        """In mm a day, over the last four surveys under constant load up to `day`."""
        earlier = self.record.between(self.plate.load.start_day, day)
        days, mm = earlier.days[-5:], earlier.settlement_mm[-5:]
        return max(float((mm[-1] - mm[0]) / (days[-1] - days[0])), 0.0)


def _shared_departures(tested: Sequence[_Tested], least_gain: float) -> list[Departure]:
    """Those of the plates' mean, over the surveys under constant load that have them all."""
    by_plate = (set(np.floor(one.record.days).tolist()) for one in tested)
    dates = np.array(sorted(set.intersection(*by_plate)))
    dates = dates[dates >= max(np.floor(one.plate.window.days[0]) for one in tested)]
    picks = [(one, one.record.days.searchsorted(dates)) for one in tested]
    days = np.max([one.record.days[at] for one, at in picks], axis=0)
    mean_mm = np.mean([one.record.settlement_mm[at] for one, at in picks], axis=0)
    # Plates share part of each survey's error, so their mean keeps at least half of it.
    noise_mm = np.mean([one.noise_mm[at] for one, at in picks], axis=0) / 2
    return find_departures(Record(days, mean_mm), noise_mm, least_gain)


def _weighed(departure: Departure, tested: Sequence[_Tested], clear_gain: float) -> list[Miss]:
    """Forecast these plates from the readings before a shortfall, or after a speeding up.

    A shortfall whose gain is under `clear_gain` counts only if most of the plates all but stopped.
    """
    if departure.sped_up:
        records = [one.record.between(departure.day) for one in tested]
        loads = [LoadHistory("constant", start_day=record.days[1]) for record in records]
    else:
        records = [one.record.between(None, departure.day) for one in tested]
        loads = [one.plate.load for one in tested]
    weigh = _sped_up if departure.sped_up else _fell_short
    fits, misses = forecast_zone(records, loads, tested[0].zone.creep_prior), []
    for one, fit in zip(tested, fits, strict=True):
        if miss := weigh(one, departure.day, fit):
            large_mm = max(_LARGE_MM, _LARGE_SHARE * one.record.at(departure.day))
            is_large = abs(miss.settled_mm - miss.foretold_mm) > large_mm
            matters = one.meets(one.standing.known) or (is_large and miss.kind != "new_curve")
            # A slip may itself take a plate out of the criteria, which must not hide it.
            if matters or (miss.kind == "accelerating" and one.met_on(departure.day)):
                misses.append(miss)
    if departure.gain >= clear_gain:
        return misses
    stopped = [
        m for m in misses if not m.within_scatter and m.settled_mm < _STOPPED_SHARE * m.foretold_mm
    ]
    return stopped if 2 * len(stopped) >= len(tested) else []


def _tested_record(plate: Plate, zone: Zone) -> tuple[Record, Floats]:
    """The readings to test and their noise, without the jumps that the engineer has kept.

    Two odd readings in a row bear each other out, so those are tested too.
    """
    clean, days, mm = plate.clean, plate.clean.record.days, plate.clean.record.settlement_mm
    newer = range(clean.days.searchsorted(days[-1], "right"), len(clean.days))
    odd = [i for i in newer if clean.flag[i] in ("unconfirmed", "spike")]
    if len({clean.days[i] // 1 for i in odd}) > 1 and (clean.settlement_mm[odd] > mm[-1]).all():
        later = Record.of(clean.days[odd], clean.settlement_mm[odd])
        days, mm = np.append(days, later.days), np.append(mm, later.settlement_mm)
    for correction in zone.corrections:
        if correction.action == "keep" and correction.concerns(plate.name):
            at = int(days.searchsorted(to_day(correction.date)))
            if 1 < at < len(days):
                back = max(at - 4, 0)
                rate = (mm[at - 1] - mm[back]) / (days[at - 1] - days[back])
                jump_mm = mm[at] - mm[at - 1] - rate * (days[at] - days[at - 1])
                mm = mm + jump_mm * (days < days[at])
    return Record(days, mm), clean.record_noise_mm.take(np.arange(len(days)), mode="clip")


def _fell_short(one: _Tested, day: float, earlier: Forecast | NoFit) -> Miss | None:
    """A miss if the plate has not caught up, and fails the criteria by its earlier forecast."""
    then_mm, now_mm, now_day = one.record.at(day), one.record.settlement_mm[-1], one.record.days[-1]
    noise_mm = one.noise_mm[-1]
    if isinstance(earlier, Forecast):
        # The power law is a rule for the average plate, which a sound one need not keep to.
        curves = replace(earlier, ensemble=earlier.ensemble.without_power_law())
        foretold_mm = curves.settlement_at(now_day).item() - then_mm
        least_mm = max(curves.band_at(now_day)[0].item() - then_mm, foretold_mm / 2)
        # The cleaning sees only the noise that is new at each survey, not what lingers.
        noise_mm = max(noise_mm, earlier.noise_mm)
        then = estimate_by("forecast", earlier, one.plate, one.zone.criteria.residual_years)
        final_mm = 100 * earlier.now_mm / max(then.consolidation_pct, 1.0)
        left_mm = then.residual_mm + earlier.now_mm - now_mm
    else:
        rate = one.rate_before(day)
        least_mm, foretold_mm = (
            rate * tau * -np.expm1((day - now_day) / tau) for tau in (_QUICKEST_DAYS, _USUAL_DAYS)
        )
        final_mm = then_mm + rate * _USUAL_DAYS
        left_mm = final_mm - now_mm
    worse = Estimate("forecast", consolidation_pct(now_mm, final_mm), left_mm, final_mm, None)
    if now_mm - then_mm >= least_mm or one.meets(worse):
        return None
    short_mm = then_mm + foretold_mm - now_mm
    is_small = short_mm < max(_SCATTER_MM, _SCATTER_SD * noise_mm)
    within_scatter = is_small and now_day - day < _SCATTER_DAYS
    return Miss(one.plate.name, "short", day, now_mm - then_mm, foretold_mm, bool(within_scatter))


def _sped_up(one: _Tested, day: float, later: Forecast | NoFit) -> Miss | None:
    """A miss unless the criteria hold at the faster rate, or by the later readings alone."""
    then_mm, now_mm = one.record.at(day), one.record.settlement_mm[-1]
    span_days, settled_mm = one.record.days[-1] - day, now_mm - then_mm
    left_mm = settled_mm / span_days * _PROJECTED_DAYS
    worse = Estimate(
        "forecast", consolidation_pct(now_mm, now_mm + left_mm), left_mm, now_mm + left_mm, None
    )
    foretold_mm = one.rate_before(day) * span_days
    miss = Miss(one.plate.name, "accelerating", day, settled_mm, foretold_mm)
    is_slowing = one.record.at(day + span_days / 2) - then_mm > settled_mm / 2
    if one.meets(worse):
        return None
    if not (isinstance(later, Forecast) and is_slowing):
        return miss if settled_mm > foretold_mm else None
    by_later = estimate_by("forecast", later, one.plate, one.zone.criteria.residual_years)
    return None if one.meets(by_later) else miss._replace(kind="new_curve")
