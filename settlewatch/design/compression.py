"""The four-parameter model of riprap under repeated loading (Zhang 2022)."""

from dataclasses import dataclass

import numpy as np

from settlewatch.days import Floats
from settlewatch.design.bed import LABORATORY_E1_MPA, LABORATORY_EM_MPA, RiprapDesign


@dataclass(frozen=True)
class Stiffness:
    """The two parameters that differ from site to site: σe and E1."""

    compaction_kpa: float
    e1_mpa: float


def stress_passes_kpa(design: RiprapDesign, compaction_kpa: float) -> Floats:
    """The stress passed for the first, the second and any later time: [pass, stage, layer].

    Compaction counts as a first loading from zero to σe.
    """
    after = np.array([stage.stress_kpa for stage in design.stages])
    before = np.vstack([np.zeros_like(after[0]), after[:-1]])
    # Cut each layer's range of stress into bands that any loading passes whole or not at all.
    edges = np.sort(np.vstack([before, after[-1], np.full_like(after[0], compaction_kpa)]), axis=0)
    middle, width = (edges[1:] + edges[:-1]) / 2, np.diff(edges, axis=0)
    passed = (before[:, None] < middle) & (middle < after[:, None])
    count = np.minimum(passed.cumsum(axis=0) + (middle < compaction_kpa), 3)
    return np.array([(width * (passed & (count == n))).sum(axis=1) for n in (1, 2, 3)])


def layer_settlements_mm(design: RiprapDesign, stiffness: Stiffness) -> Floats:
    """h (Δσ1/E1 + Δσ2/E2 + Δσm/Em) for each [stage, layer]: m times kPa over MPa gives mm.

    Unloading gives no rebound. The model has no creep, and the stress is that at a layer's top.
    """
    first, second, later = stress_passes_kpa(design, stiffness.compaction_kpa)
    strain = first / stiffness.e1_mpa + second / design.e2_mpa + later / design.em_mpa
    return np.asarray(strain * design.thickness_m)


def allowance_mm(design: RiprapDesign, stiffness: Stiffness) -> float:
    """The height to build in: the settlement through the first service load, and the ground's."""
    marked = [i for i, stage in enumerate(design.stages) if stage.service]
    last = marked[0] if marked else np.argmax([sum(s.stress_kpa) for s in design.stages])
    bed_mm = layer_settlements_mm(design, stiffness)[: last + 1].sum()
    return float(bed_mm) + design.ground_settlement_mm


def blasting_compaction_kpa(strain: float, e1_mpa: float = LABORATORY_E1_MPA) -> float:
    """A first estimate, σe = ε E1. With the laboratory E1 it is several times too high."""
    return 1000 * strain * e1_mpa


def hammering_compaction_kpa(
    settlement_mm: float, thickness_m: float, passes: int, em_mpa: float = LABORATORY_EM_MPA
) -> float:
    """A first estimate, σe = Em δ / (H n), from the settlement δ of a layer over n passes."""
    return em_mpa * settlement_mm / (thickness_m * passes)
