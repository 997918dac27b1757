"""A zone's plates are mostly read on the same days, so what depends on those alone is shared."""

from collections.abc import Callable
from functools import lru_cache, wraps
from typing import TypeVar

import numpy as np

from settlewatch.days import Floats

T = TypeVar("T")
# Enough for a zone's usual days to outlast the plates that missed a survey.
KEPT = 8


def once_for_same_days(function: Callable[[Floats], T]) -> Callable[[Floats], T]:
    """Cache a function of an array of days, by the array's values. Do not change its results."""

    @lru_cache(KEPT)
    def of_bytes(days: bytes) -> T:
        return function(np.frombuffer(days))

    return wraps(function)(lambda days: of_bytes(np.asarray(days, dtype=float).tobytes()))
