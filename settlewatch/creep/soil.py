"""What a zone says of its creep, and what the forecast should expect from that."""

import math
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from settlewatch.design.ground import ConsolidationDesign
from settlewatch.design.theory import consolidate
from settlewatch.forecast.constants import IMMEDIATE_SHARE
from settlewatch.forecast.creep import CreepPrior
from settlewatch.language import tr
from settlewatch.settings import NotNegative, Positive, Settings

# Cα/Cc, each ± 0.01 (Terzaghi, Peck and Mesri 1996, second-hand), and the deviation of its log.
C_ALPHA_OVER_CC = {"clay": 0.04, "organic_clay": 0.05, "peat": 0.06}
C_ALPHA_LOG_SD = 0.15
# Without design data, the preload is taken to raise the stress this many times past
# preconsolidation. A judgement: two to four times is usual. More means less creep.
USUAL_STRESS_RATIO = 2.8
# The deviation of the log of the creep expected, without and with design data. The first is set on
# benchmarks.known_truth, and the second is a judgement. Less narrows the residual's interval.
_LOG_SD, _DESIGN_LOG_SD = 0.55, 0.35
# Design data that barely passes preconsolidation would give any share at all.
_MOST_SHARE = 0.3


class CreepSettings(Settings):
    """`[zones.creep]`.

    Attributes:
        service_load_kpa: All that stays on after unloading. Default: the design's service load,
            or else the present load.
    """

    soil: Literal["clay", "organic_clay", "peat"] | None = None
    # The limit catches a percentage.
    c_alpha_over_cc: Annotated[Positive, Field(le=0.15)] | None = None
    service_load_kpa: NotNegative | None = None

    @model_validator(mode="after")
    def _one_ratio(self) -> Self:
        if (self.soil is None) == (self.c_alpha_over_cc is None):
            raise ValueError(
                tr('give either soil ("clay", "organic_clay" or "peat") or c_alpha_over_cc')
            )
        return self

    @property
    def ratio(self) -> float:
        """Cα/Cc."""
        return self.c_alpha_over_cc or C_ALPHA_OVER_CC[self.soil or "clay"]


def creep_prior(creep: CreepSettings, design: ConsolidationDesign | None) -> CreepPrior:
    """The creep for each tenfold of time, as a share of a plate's settlement.

    Of the primary settlement it is (Cα/Cc) / lg(σf/σp), where the preload takes the stress from
    preconsolidation at σp to σf.
    """
    tenfolds, log_sd = math.log10(USUAL_STRESS_RATIO), _LOG_SD
    if design and (compression_mm := sum(compressions_mm(design))):
        tenfolds = float(consolidate(design).construction_mm.sum()) / compression_mm
        log_sd = _DESIGN_LOG_SD
    share = (1 - IMMEDIATE_SHARE) * creep.ratio / max(tenfolds, 1e-6)
    return CreepPrior(min(share, _MOST_SHARE), log_sd)


def compressions_mm(design: ConsolidationDesign) -> list[float]:
    """H Cc / (1 + e0) of each layer. It is zero for one that stays overconsolidated under the
    preload, which hardly creeps.
    """
    return [
        1000 * layer.thickness_m * layer.cc / (1 + layer.e0)
        if kpa + layer.stress_share * design.construction_load_kpa > layer.preconsolidation_kpa(kpa)
        else 0.0
        for layer, kpa in zip(design.layers, design.p0_kpa(), strict=True)
    ]
