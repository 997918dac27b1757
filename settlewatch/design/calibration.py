"""σe and E1 of a riprap bed from the settlement observed in its stages (Zhang 2022)."""

from collections.abc import Sequence

import numpy as np

from settlewatch.days import Floats
from settlewatch.design.bed import RiprapDesign
from settlewatch.design.compression import Stiffness, stress_passes_kpa
from settlewatch.errors import NoFit
from settlewatch.language import tr

# Observations are good to about this, so parameters that fit within it cannot be told apart.
_PRECISION_MM = 0.5
_MOST_SPREAD = 0.25
_MOST_MISFIT = 0.15


def calibrate(
    design: RiprapDesign,
    observed_mm: Sequence[float | None],
    compaction_kpa: float | None = None,
    e1_mpa: float | None = None,
) -> Stiffness:
    """Least squares on the stages' settlements, for whichever of σe and E1 is not given.

    For any σe the settlement is linear in 1/E1, so only σe is searched, over its whole range.
    Finding both takes two observed stages that load the bed beyond σe.

    Args:
        observed_mm: For each stage, its own settlement, or None.

    Raises:
        NoFit: The observations are too few, fit many parameters equally, or fit none.
    """
    if compaction_kpa is not None and e1_mpa is not None:
        return Stiffness(compaction_kpa, e1_mpa)
    stages = [i for i, value in enumerate(observed_mm) if value is not None]
    needed = (compaction_kpa is None) + (e1_mpa is None)
    if len(stages) < needed:
        reason = tr(
            "calibration needs the observed settlement of {needed} stages and has {count}",
            needed=needed,
            count=len(stages),
        )
        raise NoFit("too_few_stages", reason)
    search = _Search(design, stages, np.array([observed_mm[i] for i in stages]), e1_mpa)
    trials = search.trials() if compaction_kpa is None else np.array([compaction_kpa])
    squares, compliance, first = search.misfit(trials)
    best = int(squares.argmin())
    if np.sqrt(squares[best]) > 2 + _MOST_MISFIT * np.linalg.norm(search.observed_mm):
        reason = tr(
            "no compaction_kpa and e1_mpa reproduce the observed settlements. Check that each "
            "observed_mm is for its own stage alone, and check stress_kpa"
        )
        raise NoFit("no_match", reason)
    close = squares <= squares[best] + _PRECISION_MM**2
    blind = e1_mpa is None and first[close].min() <= 0
    # Near zero a share of σe would mean nothing, so the highest stress sets a floor.
    scale_kpa = max(trials[best], 0.1 * search.knots[-1])
    if (
        blind
        or (compaction_kpa is None and close[-1])
        or np.ptp(trials[close]) > _MOST_SPREAD * scale_kpa
        or np.ptp(compliance[close]) > _MOST_SPREAD * compliance[best]
    ):
        raise _undetermined(needed)
    return Stiffness(float(trials[best]), e1_mpa or float(1 / compliance[best]))


def _undetermined(needed: int) -> NoFit:
    if needed == 2:
        reason = tr(
            "the observed stages cannot determine both compaction_kpa and e1_mpa, as many pairs "
            "fit them equally. Give one of the two, or observe a further stage at a higher stress"
        )
    else:
        reason = tr(
            "the observed stages cannot determine the missing one of compaction_kpa and e1_mpa. "
            "Give both, or observe a further stage at a higher stress"
        )
    return NoFit("undetermined", reason)


class _Search:
    """The misfit against σe. Between the stages' stresses the model is linear in σe."""

    def __init__(
        self, design: RiprapDesign, stages: list[int], observed_mm: Floats, e1_mpa: float | None
    ) -> None:
        self.observed_mm, self.e1_mpa, self.e2_mpa = observed_mm, e1_mpa, design.e2_mpa
        self.knots = np.unique([0.0, *(s for stage in design.stages for s in stage.stress_kpa)])
        passes = np.array([stress_passes_kpa(design, knot) for knot in self.knots])
        first, second, later = (passes @ design.thickness_m)[:, :, stages].transpose(1, 2, 0)
        self.first, self.reloading_mm = first, second / design.e2_mpa + later / design.em_mpa

    def misfit(self, trials: Floats) -> tuple[Floats, Floats, Floats]:
        """For each σe: the sum of squares, the best 1/E1, and how much first loading there is."""
        first = np.array([np.interp(trials, self.knots, row) for row in self.first]).T
        reloading_mm = np.array([np.interp(trials, self.knots, row) for row in self.reloading_mm]).T
        left_mm, size = self.observed_mm - reloading_mm, (first**2).sum(axis=1)
        if self.e1_mpa is None:
            compliance = (first * left_mm).sum(axis=1) / np.maximum(size, 1e-12)
            compliance = np.maximum(compliance, 1 / self.e2_mpa)
        else:
            compliance = np.full(len(trials), 1 / self.e1_mpa)
        return ((left_mm - compliance[:, None] * first) ** 2).sum(axis=1), compliance, size

    def trials(self) -> Floats:
        """A grid over all stresses, made fine around each of its deepest minima."""
        grid = np.union1d(self.knots, np.linspace(0, self.knots[-1], 1000))
        squares = np.pad(self.misfit(grid)[0], 1, constant_values=np.inf)
        minima = np.flatnonzero((squares[1:-1] < squares[:-2]) & (squares[1:-1] <= squares[2:]))
        found = [grid]
        for i in minima[np.argsort(squares[minima + 1])[:4]]:
            fine = grid
            for _ in range(3):
                fine = np.linspace(fine[max(i - 1, 0)], fine[min(i + 1, len(fine) - 1)], 101)
                i = self.misfit(fine)[0].argmin()
            found.append(fine[i : i + 1])
        return np.unique(np.concatenate(found))
