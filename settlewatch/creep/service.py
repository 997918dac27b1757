"""A plate's rebound and settlement under the service load, for each of the forecast's curves.

Each curve gives the creep per tenfold of time, and with Cα/Cc that gives the ground's compression
index. The primary consolidation that remains then says how far the effective stress is short of
the preload's. The isotache model takes the ground from that stress to the service load's.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from settlewatch.creep.isotache import Isotaches
from settlewatch.creep.soil import C_ALPHA_LOG_SD, CreepSettings, compressions_mm
from settlewatch.days import DAYS_PER_YEAR, Floats
from settlewatch.design.ground import ConsolidationDesign
from settlewatch.design.lifts import preload_lifts
from settlewatch.errors import NoFit
from settlewatch.forecast import Forecast, Interval
from settlewatch.forecast.constants import DEFAULT_LIFE_YEARS, IMMEDIATE_SHARE
from settlewatch.forecast.ensemble import uniform_draws
from settlewatch.forecast.result import WAIT_DAYS, cautious, interval
from settlewatch.language import tr
from settlewatch.loading.history import LoadHistory

# A layer is taken as three equal slices, from the best drained to the worst. Each lags by this
# multiple of the mean: a judgement, between Terzaghi's profile and a layer that is still undrained.
_LAGS = np.array([0.2, 1.0, 1.8])
# Without design data, these are judgements of soft clay: each slice's initial stress over the mean,
# the range of lg(σf/σp), and each curve's overconsolidation ratio and Cr/Cc.
_DEPTHS = np.array([0.6, 1.0, 1.4])
_STRESS_TENFOLDS = 0.1, 1.0
_OCR = 1 + 0.5 * uniform_draws(23)[:, None]
_CR_OVER_CC = 0.05 + 0.17 * uniform_draws(29)[:, None]
# Each curve's multiple of the soil's Cα/Cc, and of the design's Cr/Cc.
_C_ALPHA_FACTORS = np.exp(C_ALPHA_LOG_SD * ndtri(uniform_draws(31)))[:, None]
_CR_FACTORS = _CR_OVER_CC / _CR_OVER_CC.mean()


class ExtraLoad(NamedTuple):
    """A temporary surcharge, which comes off with the rest."""

    load_kpa: float
    from_day: float


class _Slices(NamedTuple):
    """The ground under a plate. Arrays are by curve and slice, or broadcast to that."""

    share: Floats
    lag: Floats
    initial_kpa: Floats
    stress_share: Floats
    cr_over_cc: Floats


@dataclass(frozen=True)
class Service:
    """One plate's life after unloading.

    Attributes:
        preload_kpa, service_kpa: The load now, and in service. Both are None if the load is to
            stay as it is and its size is not known.
        years: The design life.
    """

    forecast: Forecast
    creep: CreepSettings
    design: ConsolidationDesign | None
    preload_kpa: float | None
    service_kpa: float | None
    years: float

    def rebound_mm(self) -> Interval:
        """The rise, were the load to come off at the last reading."""
        return interval(self._now[0])

    def residual_mm(self) -> Interval:
        """The settlement after that rise, within the design life."""
        return interval(self._now[1])

    def cautious_residual_mm(self) -> float:
        """The residual to decide on."""
        return cautious(self._now[1], self.forecast.residual_risk(self.years))

    def residuals_mm(self, wait_days: Floats, extra: ExtraLoad | None = None) -> Floats:
        """By wait and curve, the residual if the load comes off so long after the last reading."""
        return self.movements_mm(wait_days, self.years * DAYS_PER_YEAR, extra)[1]

    def day_met(self, limit_mm: float, extra: ExtraLoad | None = None) -> Interval:
        """The day from which unloading leaves a residual within the limit."""
        return self.forecast.residual_day(
            self.residuals_mm(WAIT_DAYS, extra).T, limit_mm, self.years
        )

    def movements_mm(
        self, wait_days: Floats, held_days: Floats | float, extra: ExtraLoad | None = None
    ) -> tuple[Floats, Floats]:
        """The rebound, and the settlement in `held_days` under the service load, by wait and curve.

        Drainage is taken as immediate, so for short times both are upper bounds.
        """
        slices, soil, ensemble = self._slices, self._soil, self.forecast.ensemble
        preload_kpa, service_kpa = self._loads_kpa
        # By wait, curve and slice from here on.
        remaining_mm = ensemble.remaining_after_mm(wait_days)[..., None] * slices.lag * slices.share
        full_kpa = slices.initial_kpa + slices.stress_share * preload_kpa
        reached_kpa = full_kpa * 10 ** -np.minimum(remaining_mm / soil.compression_mm, 10)
        age_days = ensemble.equivalent_age_days(wait_days, self.years * DAYS_PER_YEAR)
        log_age = np.log(age_days)[..., None]
        if extra:
            reached_kpa, log_age = self._surcharged(reached_kpa, log_age, wait_days, extra)
        stress_ratio = (slices.initial_kpa + slices.stress_share * service_kpa) / reached_kpa
        elastic_mm, log_age = soil.change_stress(log_age, stress_ratio)
        creep_mm, _ = soil.hold(log_age, np.reshape(held_days, (-1, 1, 1)))
        rebound_mm = np.maximum(-elastic_mm, 0).sum(axis=-1)
        return rebound_mm, (np.maximum(elastic_mm, 0) + creep_mm).sum(axis=-1)

    def _surcharged(
        self, reached_kpa: Floats, log_age: Floats, wait_days: Floats, extra: ExtraLoad
    ) -> tuple[Floats, Floats]:
        """The stress and ln(age) with an extra load, which drains at each curve's time constant."""
        slices, ensemble = self._slices, self.forecast.ensemble
        days = np.maximum(self.forecast.end_day + wait_days - extra.from_day, 0)[:, None, None]
        undrained = np.exp(-days / ensemble.tau_days()[:, None])
        degree = np.clip(1 - slices.lag * undrained, 0, 1 - undrained)
        raised_kpa = reached_kpa + slices.stress_share * extra.load_kpa * degree
        # More stress makes the ground younger, and it has then aged since the extra load went on.
        _, log_age = self._soil.change_stress(log_age, raised_kpa / reached_kpa)
        return raised_kpa, np.maximum(log_age, np.log(days + 1e-9))

    @cached_property
    def _now(self) -> tuple[Floats, Floats]:
        rebound_mm, settlement_mm = self.movements_mm(np.zeros(1), self.years * DAYS_PER_YEAR)
        return rebound_mm[0], settlement_mm[0]

    @property
    def _loads_kpa(self) -> tuple[float, float]:
        if self.preload_kpa is None or self.service_kpa is None:
            return 1.0, 1.0  # only their ratio matters
        return self.preload_kpa, self.service_kpa

    @cached_property
    def _compression_mm(self) -> Floats:
        """Each curve's settlement for a tenfold of stress: its creep over Cα/Cc."""
        creep_mm = np.maximum(self.forecast.ensemble.creep_per_tenfold_mm[:, None], 1e-6)
        return np.asarray(creep_mm / (self.creep.ratio * _C_ALPHA_FACTORS))

    @cached_property
    def _soil(self) -> Isotaches:
        compression_mm = self._compression_mm * self._slices.share
        return Isotaches(
            swelling_mm=compression_mm * self._slices.cr_over_cc,
            compression_mm=compression_mm,
            creep_mm=compression_mm * self.creep.ratio * _C_ALPHA_FACTORS,
        )

    @cached_property
    def _slices(self) -> _Slices:
        if self.design and any(weights := compressions_mm(self.design)):
            return _designed_slices(self.design, weights)
        ensemble = self.forecast.ensemble
        primary_mm = (1 - IMMEDIATE_SHARE) * (ensemble.primary_mm + ensemble.remaining_mm)
        tenfolds = np.clip(primary_mm[:, None] / self._compression_mm, *_STRESS_TENFOLDS)
        initial_kpa = self._loads_kpa[0] / (_OCR * 10**tenfolds - 1)
        return _Slices(
            share=np.full(len(_LAGS), 1 / len(_LAGS)),
            lag=_LAGS,
            initial_kpa=initial_kpa * _DEPTHS,
            stress_share=np.ones(len(_LAGS)),
            cr_over_cc=_CR_OVER_CC,
        )


def _designed_slices(design: ConsolidationDesign, weights: list[float]) -> _Slices:
    """Three slices for each layer that creeps, weighted by its compressibility."""
    rows = [
        (weight / sum(weights) / len(_LAGS), lag, kpa, x.stress_share, (x.cr or 0) / x.cc)
        for x, kpa, weight in zip(design.layers, design.p0_kpa(), weights, strict=True)
        for lag in _LAGS
        if weight
    ]
    share, lag, initial_kpa, stress_share, given = np.transpose(rows)
    cr_over_cc = np.where(given > 0, np.minimum(given * _CR_FACTORS, 0.9), _CR_OVER_CC)
    return _Slices(share, lag, initial_kpa, stress_share, cr_over_cc)


def in_service(
    forecast: Forecast,
    load: LoadHistory,
    creep: CreepSettings,
    design: ConsolidationDesign | None,
    years: float | None,
) -> Service:
    """A plate's life after unloading, from a forecast that was made with this soil's prior.

    The preload is the lifts' sum or the design's, whichever is less: load not placed earns nothing.

    Raises:
        NoFit: A service load is given, but the size of the preload is not known.
    """
    placed_kpa = sum(lift.load_kpa for lift in preload_lifts(load))
    known_kpa = [kpa for kpa in (placed_kpa, design and design.construction_load_kpa) if kpa]
    preload_kpa, service_kpa = min(known_kpa, default=None), creep.service_load_kpa
    if service_kpa is None:
        service_kpa = design.service_load_kpa if design else preload_kpa
    elif preload_kpa is None:
        raise NoFit("no_load", tr("the size of the load is not known: give its stages"))
    return Service(
        forecast=forecast,
        creep=creep,
        design=design,
        preload_kpa=preload_kpa,
        service_kpa=service_kpa,
        years=years or DEFAULT_LIFE_YEARS,
    )
