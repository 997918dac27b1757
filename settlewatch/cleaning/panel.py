"""A zone's records side by side, so that one calculation serves them all."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from settlewatch.cleaning.load_phases import LoadPhases, Mask
from settlewatch.days import Floats

Indices = NDArray[np.intp]


@dataclass(frozen=True)
class Panel:
    """A row for each plate and a column for each reading. Short rows repeat their last value.

    Attributes:
        counts: The readings of each plate.
        logged: The surveyor noted a change to the plate.
        stepped: The engineer says that there is a step.
        trusted: The engineer says that the reading is good.
        least_noise_mm: What rounding, or a daily swing, alone would give each reading.
    """

    counts: Indices
    days: Floats
    settlement_mm: Floats
    phases: LoadPhases
    logged: Mask
    stepped: Mask
    trusted: Mask
    least_noise_mm: Floats

    @cached_property
    def remaining(self) -> Indices:
        """How many readings follow each. Negative past the end of a row."""
        return self.counts[:, None] - 1 - np.arange(self.days.shape[1])

    @cached_property
    def gaps_days(self) -> Floats:
        """The time from each reading to the next, kept from zero so that rates stay finite."""
        return np.maximum(self.days[:, 1:] - self.days[:, :-1], 0.05)

    def without(self, sizes_mm: Floats) -> Floats:
        """The records less some spikes (`sizes_mm[0]`) and steps (`sizes_mm[1]`)."""
        return np.asarray(self.settlement_mm - sizes_mm[0] - sizes_mm[1].cumsum(axis=1))


def padded(rows: Sequence[NDArray[Any]]) -> NDArray[Any]:
    """One array of rows that may differ in length."""
    width = max(map(len, rows))
    return np.array(
        [row if len(row) == width else row.take(np.arange(width), mode="clip") for row in rows]
    )


def along(values: NDArray[Any], columns: Indices) -> NDArray[Any]:
    """From each row of `values`, the columns in that row of `columns`."""
    return values.take(columns + np.arange(0, values.size, values.shape[1])[:, None])
