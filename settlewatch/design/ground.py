"""The soil, drains and loads of a preloading design, as the user gives them."""

import math
from collections.abc import Sequence
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from settlewatch.language import tr
from settlewatch.settings import NotNegative, Number, Positive, Settings

_CELL_OVER_SPACING = {"square": 1.13, "triangular": 1.05}
# The limit catches a value in m²/year, or one that has lost its factor of 1e-3.
Coefficient = Annotated[Positive, Field(le=0.3)]


class Drains(Settings):
    """`[drains]`: vertical drains.

    Attributes:
        diameter_m: The equivalent diameter. The default is that of a 100 by 4 mm band.
        smear_ratio: The diameter of the smeared zone over the drain's; 1 is an ideal drain.
        smear_permeability_ratio: Undisturbed over smeared horizontal permeability.
    """

    spacing_m: Annotated[Positive, Field(le=20)]
    pattern: Literal["square", "triangular"]
    diameter_m: Positive = 0.066
    smear_ratio: Annotated[Number, Field(ge=1)] = 1.0
    smear_permeability_ratio: Annotated[Number, Field(ge=1)] = 1.0

    @model_validator(mode="after")
    def _slender(self) -> Self:
        if self.cell_diameter_m < 3 * self.diameter_m:
            raise ValueError(tr("diameter_m is too large for spacing_m; both are in metres"))
        if self.cell_diameter_m < self.smear_ratio * self.diameter_m:
            raise ValueError(tr("smear_ratio makes the smeared zone wider than spacing_m allows"))
        return self

    @property
    def cell_diameter_m(self) -> float:
        """De, the diameter of the cylinder of soil that one drain serves."""
        return _CELL_OVER_SPACING[self.pattern] * self.spacing_m

    @property
    def factor(self) -> float:
        """F = ln(De/dw) - 0.75 + (kh/ks - 1) ln(ds/dw), without well resistance (Hansbo)."""
        smear = (self.smear_permeability_ratio - 1) * math.log(self.smear_ratio)
        return math.log(self.cell_diameter_m / self.diameter_m) - 0.75 + smear


class SoilLayer(Settings):
    """A compressible layer. Stresses are effective and at mid-depth.

    Attributes:
        p0_kpa: The stress before loading. Default: from the layers' effective unit weights.
        pc_kpa: The preconsolidation stress. Default: `ocr` times p0, or else p0.
        ch_cm2_s: Default: `cv_cm2_s`.
        stress_share: The share of the surface load that reaches the layer.
        has_drains: False for a layer below the tips of the drains.
    """

    name: str = ""
    thickness_m: Positive
    e0: Positive
    cc: Positive
    cr: NotNegative | None = None
    p0_kpa: Positive | None = None
    effective_unit_weight_kn_m3: Annotated[Positive, Field(le=30)] | None = None
    pc_kpa: Positive | None = None
    ocr: Positive | None = None
    cv_cm2_s: Coefficient | None = None
    ch_cm2_s: Coefficient | None = None
    stress_share: Annotated[Positive, Field(le=1)] = 1.0
    has_drains: bool = True

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.pc_kpa and self.ocr:
            raise ValueError(tr("give pc_kpa or ocr, not both"))
        if self.cr and self.cr > self.cc:
            raise ValueError(tr("cr is above cc; are they swapped?"))
        return self

    def preconsolidation_kpa(self, p0_kpa: float) -> float:
        return self.pc_kpa or (self.ocr or 1.0) * p0_kpa


class Layer(SoilLayer):
    """`[[layers]]` of a design that consolidates, which needs `cv_cm2_s`."""

    cv_cm2_s: Coefficient


def initial_stresses_kpa(layers: Sequence[SoilLayer], overburden_kpa: float) -> list[float]:
    """The effective stress at the middle of each layer before loading.

    Raises:
        ValueError: A layer lacks what gives its stress, or is overconsolidated and lacks `cr`.
    """
    stresses = []
    top_kpa: float | None = overburden_kpa
    for number, layer in enumerate(layers, 1):
        weight = layer.effective_unit_weight_kn_m3
        half_kpa = None if weight is None else weight * layer.thickness_m / 2
        if layer.p0_kpa is not None:
            stresses.append(layer.p0_kpa)
        elif top_kpa is not None and half_kpa is not None:
            stresses.append(top_kpa + half_kpa)
        else:
            raise ValueError(
                tr(
                    "layers[{number}] needs p0_kpa, or effective_unit_weight_kn_m3 here and "
                    "in the layer above",
                    number=number,
                )
            )
        if layer.cr is None and layer.preconsolidation_kpa(stresses[-1]) > stresses[-1]:
            raise ValueError(
                tr("layers[{number}].cr is missing; the layer is overconsolidated", number=number)
            )
        top_kpa = None if half_kpa is None else stresses[-1] + half_kpa
    return stresses


class ConsolidationDesign(Settings):
    """The file of `design consolidation`, and `[zones.design]`.

    Attributes:
        construction_load_kpa: The whole preload, fill and vacuum together.
        service_load_kpa: All that the ground carries in service, with any fill that stays.
        overburden_kpa: The effective stress on top of the first layer before loading.
        drainage: Whether water leaves the layers at the top only, or at the base too.
        days: The days under load for which to print U. Default: steps up to about 95%.
    """

    construction_load_kpa: Positive
    service_load_kpa: NotNegative
    layers: Annotated[tuple[Layer, ...], Field(min_length=1)]
    drains: Drains | None = None
    overburden_kpa: NotNegative = 0.0
    drainage: Literal["top", "both"] = "top"
    days: tuple[NotNegative, ...] = ()

    @model_validator(mode="after")
    def _stresses_are_known(self) -> Self:
        self.p0_kpa()
        return self

    def p0_kpa(self) -> list[float]:
        """The effective stress at the middle of each layer before loading."""
        return initial_stresses_kpa(self.layers, self.overburden_kpa)
