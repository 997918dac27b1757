"""`design creep`: the settlement of layers under drained steps of load, by the isotache model."""

import math
from itertools import pairwise
from typing import Annotated, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from settlewatch.creep.isotache import Isotaches
from settlewatch.design.ground import SoilLayer, initial_stresses_kpa
from settlewatch.language import tr
from settlewatch.settings import NotNegative, Positive, Settings

# Stands for a c_alpha of zero, at which the model becomes the plain Cc and Cr calculation.
_LEAST_C_ALPHA = 1e-8


class CreepLayer(SoilLayer):
    """`[[layers]]`, with `c_alpha`: the fall in void ratio for each tenfold of time."""

    c_alpha: NotNegative

    @model_validator(mode="after")
    def _creeps_less_than_it_compresses(self) -> Self:
        if self.c_alpha >= self.cc / 2:
            raise ValueError(
                tr("c_alpha is over half of cc; give it as a void ratio, not a percentage")
            )
        return self


class LoadStep(Settings):
    """`[[steps]]`: the whole added load, and the days for which it is held."""

    load_kpa: NotNegative
    days: Positive


class CreepDesign(Settings):
    """The file of `design creep`.

    Attributes:
        reference_days: The age at which the preconsolidation stress was measured.
    """

    layers: Annotated[tuple[CreepLayer, ...], Field(min_length=1)]
    steps: Annotated[tuple[LoadStep, ...], Field(min_length=1)]
    overburden_kpa: NotNegative = 0.0
    reference_days: Positive = 1.0

    @model_validator(mode="after")
    def _swelling_is_known(self) -> Self:
        initial_stresses_kpa(self.layers, self.overburden_kpa)
        unloads = any(b.load_kpa < a.load_kpa for a, b in pairwise(self.steps))
        for number, layer in enumerate(self.layers, 1):
            if unloads and layer.cr is None:
                raise ValueError(
                    tr("layers[{number}].cr is missing; the steps take load off", number=number)
                )
        return self


class StepSettlement(NamedTuple):
    """The settlement since before the first step: just after the load changes, and at the end."""

    step: int
    load_kpa: float
    days: float
    start_mm: float
    end_mm: float


def creep_steps(design: CreepDesign) -> list[StepSettlement]:
    """Take the layers through the steps. Each is drained, so effective stress changes at once."""
    layers = design.layers
    initial_kpa = np.array(initial_stresses_kpa(layers, design.overburden_kpa))
    solids_mm = np.array([1000 * layer.thickness_m / (1 + layer.e0) for layer in layers])
    indices = [(x.cr or 0.0, x.cc, max(x.c_alpha, _LEAST_C_ALPHA)) for x in layers]
    soil = Isotaches(*(solids_mm * np.transpose(indices)))
    ocr = [x.preconsolidation_kpa(kpa) / kpa for x, kpa in zip(layers, initial_kpa, strict=True)]
    log_age = math.log(design.reference_days) + soil.exponent * np.log(ocr)
    stress_shares = np.array([layer.stress_share for layer in layers])
    stress_kpa, end_mm, rows = initial_kpa, 0.0, []
    for number, step in enumerate(design.steps, 1):
        before_kpa, stress_kpa = stress_kpa, initial_kpa + stress_shares * step.load_kpa
        elastic_mm, log_age = soil.change_stress(log_age, stress_kpa / before_kpa)
        creep_mm, log_age = soil.hold(log_age, step.days)
        start_mm = end_mm + float(elastic_mm.sum())
        end_mm = start_mm + float(creep_mm.sum())
        rows.append(StepSettlement(number, step.load_kpa, step.days, start_mm, end_mm))
    return rows
