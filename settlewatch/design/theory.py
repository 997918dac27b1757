"""Primary settlement and its progress with time, before there are any readings."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from settlewatch.days import Floats
from settlewatch.design.ground import ConsolidationDesign, Drains

_M2_PER_DAY = 8.64  # in one cm²/s
_M_SQUARED = (np.pi * (np.arange(4) + 0.5)) ** 2


def primary_settlement_mm(
    thickness_m: float,
    e0: float,
    cc: float,
    cr: float,
    p0_kpa: float,
    pc_kpa: float,
    load_kpa: float,
) -> float:
    """One-dimensional primary settlement of a layer: H / (1 + e0) times

    - Cc lg((p0 + dp) / pc) where p0 >= pc,
    - Cr lg(pc / p0) + Cc lg((p0 + dp) / pc) where p0 < pc < p0 + dp,
    - Cr lg((p0 + dp) / p0) where p0 + dp <= pc.

    These are the standard forms of equation 1 of Zhang (2025), which is misprinted. Stresses are
    effective and at mid-depth, so a thick layer near the surface should be split.
    """
    end_kpa = p0_kpa + load_kpa
    recompression = cr * math.log10(max(p0_kpa, min(pc_kpa, end_kpa)) / p0_kpa)
    virgin = cc * math.log10(max(end_kpa, pc_kpa) / pc_kpa)
    return 1000 * thickness_m / (1 + e0) * (recompression + virgin)


def service_residual_mm(service_mm: float, construction_mm: float, degree: float) -> float:
    """s_service - U s_construction, not below zero, for U from 0 to 1 (Zhang 2025, equation 2)."""
    return max(0.0, service_mm - degree * construction_mm)


def vertical_degree(time_factor: Any) -> Floats:
    """Terzaghi's Uv = 1 - sum(2/M² exp(-M² Tv)), M = π(m + 1/2), for a uniform initial pressure."""
    tv = np.maximum(np.asarray(time_factor, dtype=float), 0.0)
    series = 1 - np.exp(-tv[..., None] * _M_SQUARED) @ (2 / _M_SQUARED)
    # The series converges slowly at early times, where the square root is exact.
    return np.asarray(np.where(tv < 0.05, np.sqrt(4 * tv / np.pi), series))


def radial_beta_per_day(ch_cm2_s: float, drains: Drains) -> float:
    """β = 8 ch / (F De²), so that Uh = 1 - exp(-β t) (Barron and Hansbo, equal strain)."""
    return 8 * ch_cm2_s * _M2_PER_DAY / (drains.factor * drains.cell_diameter_m**2)


def back_calculated_ch_cm2_s(beta_per_day: float, drains: Drains) -> float:
    """ch = β F De² / 8. It holds where radial flow governs, and is too high otherwise."""
    return beta_per_day / radial_beta_per_day(1.0, drains)


def layer_settlements_mm(design: ConsolidationDesign, load_kpa: float) -> Floats:
    """The primary settlement of each layer under a load on the surface."""
    return np.array(
        [
            primary_settlement_mm(
                layer.thickness_m,
                layer.e0,
                layer.cc,
                layer.cr or 0.0,
                p0_kpa,
                layer.preconsolidation_kpa(p0_kpa),
                layer.stress_share * load_kpa,
            )
            for layer, p0_kpa in zip(design.layers, design.p0_kpa(), strict=True)
        ]
    )


@dataclass(frozen=True)
class Consolidation:
    """A design worked out. The arrays have a value for each layer."""

    construction_mm: Floats
    service_mm: Floats
    radial_beta_per_day: Floats
    time_factor_per_day: float

    def vertical(self, days: Any) -> Floats:
        """Uv, from 0 to 1, after `days` under a load placed at once."""
        return vertical_degree(self.time_factor_per_day * np.asarray(days, dtype=float))

    def radial(self, days: Any) -> Floats:
        """Uh: the layers' own, weighted by their settlement."""
        elapsed = np.maximum(np.asarray(days, dtype=float), 0.0)[..., None]
        return np.asarray(-np.expm1(-elapsed * self.radial_beta_per_day) @ self.shares)

    def degree(self, days: Any) -> Floats:
        """U = 1 - (1 - Uv)(1 - Uh) (Zhang 2025, equation 4)."""
        return 1 - (1 - self.vertical(days)) * (1 - self.radial(days))

    def residual_mm(self, degree: float) -> float:
        """The settlement left for service if the preload comes off at this U, from 0 to 1."""
        service_mm, construction_mm = self.service_mm.sum(), self.construction_mm.sum()
        return service_residual_mm(float(service_mm), float(construction_mm), degree)

    @property
    def shares(self) -> Floats:
        """Each layer's share of the settlement."""
        weights = self.construction_mm + 1e-12
        return np.asarray(weights / weights.sum())


@lru_cache(maxsize=256)
def consolidate(design: ConsolidationDesign) -> Consolidation:
    """Work out a design.

    For vertical flow the layers act as one, by equivalent thickness: H/√cv = Σ H_i/√cv_i.
    """
    drains = design.drains
    betas = [
        radial_beta_per_day(layer.ch_cm2_s or layer.cv_cm2_s, drains)
        if drains and layer.has_drains
        else 0.0
        for layer in design.layers
    ]
    path = sum(x.thickness_m / math.sqrt(x.cv_cm2_s * _M2_PER_DAY) for x in design.layers)
    return Consolidation(
        layer_settlements_mm(design, design.construction_load_kpa),
        layer_settlements_mm(design, design.service_load_kpa),
        np.array(betas),
        (2 / path if design.drainage == "both" else 1 / path) ** 2,
    )
