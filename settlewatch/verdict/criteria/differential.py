"""Differential settlement between plates."""

import math
from collections.abc import Iterator

from settlewatch.days import Floats
from settlewatch.forecast import Interval
from settlewatch.language import tr
from settlewatch.verdict.checks import Check
from settlewatch.verdict.criteria.criterion import Criterion
from settlewatch.verdict.outlook import AHEAD_DAYS, NEVER
from settlewatch.verdict.standing import Evidence, Standing

# Plates closer than this are one point, and the slope between them is only survey noise.
_LEAST_DISTANCE_M = 1.0


class Differential(Criterion):
    """The steepest slope that is still to come: the difference in residual over the distance.

    Each plate is taken with every other of its zone. The steepest pair are always neighbours.
    """

    key, unit, digits = "max_differential_pct", "%", 3

    def title(self) -> str:
        return tr("Differential settlement")

    def shortfall(self, check: Check) -> str:
        if check.value is None:
            return tr(
                "plate {plate} has no position. Give its x_m and y_m under [[plates]]",
                plate=check.plate,
            )
        return tr(
            "plates {plate} and {other} have a slope of {value} still to come and the limit is "
            "{limit}",
            other=check.other_plate,
            **self.words(check),
        )

    def measure(self, evidence: Evidence, day: float, limit: float) -> list[Check]:
        return evidence.once(self.key, lambda: list(self._steepest(evidence, limit)))

    def _steepest(self, evidence: Evidence, limit: float) -> Iterator[Check]:
        placed = {
            name: (standing.known, place)
            for name, standing in evidence.by_name.items()
            if standing.known and (place := evidence.zone.positions_m.get(standing.plate.key))
        }
        for name in evidence.by_name:
            if name not in placed:
                yield Check(name, self.key, None, limit)
                continue
            known, place = placed[name]
            slopes = [
                (abs(known.residual_mm - other.residual_mm) / (10 * distance_m), other_name)
                for other_name, (other, there) in placed.items()
                if (distance_m := math.dist(place, there)) >= _LEAST_DISTANCE_M
            ]
            slope_pct, other_name = max(slopes) if slopes else (0.0, None)
            yield Check(
                name, self.key, slope_pct, limit, known.method, 0.1 * limit, other_plate=other_name
            )

    def day_met(self, evidence: Evidence, day: float, check: Check) -> Interval | None:
        """Each residual falls along its plate's own curve."""
        if not check.value or not check.other_plate:
            return None
        pair = evidence.by_name[check.plate], evidence.by_name[check.other_plate]
        apart_mm = abs(_residuals_mm(pair[0], day) - _residuals_mm(pair[1], day))
        met = apart_mm * check.value <= apart_mm[0] * check.limit
        return Interval(*[day + float(AHEAD_DAYS[met.argmax()])] * 3) if met.any() else NEVER


def _residuals_mm(standing: Standing, day: float) -> Floats:
    known = standing.known
    assert known is not None
    if known.curve is None:
        return known.residual_mm + 0 * AHEAD_DAYS
    settled_mm = known.curve.settlement_at(day + AHEAD_DAYS)
    to_come_mm = settled_mm[-1] - settled_mm
    shares: Floats = to_come_mm / max(to_come_mm[0], 1e-9)
    return known.residual_mm * shares
