"""A riprap bed stage by stage: what its caissons have settled, and what is still to come."""

from collections.abc import Mapping
from dataclasses import dataclass
from fnmatch import fnmatchcase
from itertools import accumulate
from statistics import fmean

from settlewatch.days import to_day
from settlewatch.design.bed import RiprapDesign, RiprapStage
from settlewatch.design.calibration import calibrate
from settlewatch.design.compression import Stiffness, allowance_mm, layer_settlements_mm
from settlewatch.design.rows import RiprapRow
from settlewatch.errors import NoFit
from settlewatch.language import tr
from settlewatch.names import name_key
from settlewatch.record import Record

__all__ = ["RiprapDesign", "RiprapProgress", "riprap_design", "riprap_progress"]

# How far from a stage's date a reading may be and still stand for it.
_NEAR_DAYS = 14.0


@dataclass(frozen=True)
class RiprapProgress:
    """The bed's stages, predicted and observed.

    Attributes:
        stiffness: None until it is given or can be calibrated; `problem` then says why.
        finished: How many stages have finished.
        under_way_mm: The settlement measured so far in the next stage.
    """

    design: RiprapDesign
    stiffness: Stiffness | None
    calibrated: bool
    observed_mm: tuple[float | None, ...]
    finished: int
    under_way_mm: float = 0.0
    problem: str = ""

    @property
    def predicted_mm(self) -> list[float]:
        """The settlement in each stage. Empty without a stiffness."""
        if self.stiffness is None:
            return []
        return [float(mm) for mm in layer_settlements_mm(self.design, self.stiffness).sum(axis=1)]

    @property
    def to_come_mm(self) -> float | None:
        """The bed's settlement from now to the end of the last stage."""
        return None if self.stiffness is None else sum(self._to_come_by_stage())

    @property
    def reason(self) -> str:
        """A sentence for the zone's line in the verdicts."""
        if self.stiffness is None:
            return tr("The settlement to come is not known yet: {problem}.", problem=self.problem)
        values = {
            "to_come": self.to_come_mm,
            "finished": self.finished,
            "stages": len(self.design.stages),
            "compaction": self.stiffness.compaction_kpa,
            "e1": self.stiffness.e1_mpa,
        }
        if self.calibrated:
            return tr(
                "{to_come:.0f} mm is still to come after {finished} of {stages} stages, with "
                "σe = {compaction:.0f} kPa and E1 = {e1:.2f} MPa as calibrated.",
                **values,
            )
        return tr(
            "{to_come:.0f} mm is still to come after {finished} of {stages} stages, with "
            "σe = {compaction:.0f} kPa and E1 = {e1:.2f} MPa as given. Not calibrated: {problem}.",
            problem=self.problem,
            **values,
        )

    def rows(self) -> list[RiprapRow]:
        """The zone's rows of the `riprap` table, one for each stage."""
        stiffness, predicted_mm = self.stiffness, self.predicted_mm
        cumulative_mm, to_come_mm = list(accumulate(predicted_mm)), self._to_come_by_stage()
        allowance = allowance_mm(self.design, stiffness) if stiffness else None
        return [
            RiprapRow(
                stage=stage.name,
                finished=stage.finished if i < self.finished else None,
                settlement_mm=predicted_mm[i] if stiffness else None,
                observed_mm=self.observed_mm[i],
                cumulative_mm=cumulative_mm[i] if stiffness else None,
                to_come_mm=to_come_mm[i] if stiffness else None,
                compaction_kpa=stiffness.compaction_kpa if stiffness else None,
                e1_mpa=stiffness.e1_mpa if stiffness else None,
                basis=("calibrated" if self.calibrated else "given") if stiffness else None,
                allowance_mm=allowance,
            )
            for i, stage in enumerate(self.design.stages)
        ]

    def _to_come_by_stage(self) -> list[float]:
        left_mm = [mm if i >= self.finished else 0.0 for i, mm in enumerate(self.predicted_mm)]
        if self.finished < len(left_mm):
            # A stage that overruns its prediction takes nothing off the stages after it.
            left_mm[self.finished] = max(0.0, left_mm[self.finished] - max(0.0, self.under_way_mm))
        return left_mm


def riprap_design(design: RiprapDesign) -> RiprapProgress:
    """The bed from its file alone. σe and E1 are calibrated only where they are left out.

    Raises:
        NoFit: One is left out, and the stages' `observed_mm` cannot determine it.
    """
    observed_mm = tuple(stage.observed_mm for stage in design.stages)
    stiffness = calibrate(design, observed_mm, design.compaction_kpa, design.e1_mpa)
    finished = max((i + 1 for i, mm in enumerate(observed_mm) if mm is not None), default=0)
    calibrated = design.compaction_kpa is None or design.e1_mpa is None
    return RiprapProgress(design, stiffness, calibrated, observed_mm, finished)


def riprap_progress(
    design: RiprapDesign, records: Mapping[str, Record], as_of_day: float
) -> RiprapProgress:
    """Average the corners over each finished stage, recalibrate, and predict the rest.

    A σe or E1 in the design stands until the finished stages determine both.
    """
    caissons = _caissons(
        design, {n: r.between(None, as_of_day + 0.999) for n, r in records.items()}
    )
    done = [_has_finished(stage, as_of_day) for stage in design.stages]
    finished = max((i + 1 for i, is_done in enumerate(done) if is_done), default=0)
    observed_mm: list[float | None] = []
    under_way_mm, previous = None, None
    for i, stage in enumerate(design.stages):
        began, previous = stage.start or previous, stage.finished
        value_mm = stage.observed_mm if done[i] else None
        if began and stage.finished and done[i] and value_mm is None:
            value_mm = _mean_settlement_mm(caissons, to_day(began), to_day(stage.finished))
        elif began and i == finished and to_day(began) <= as_of_day:
            under_way_mm = _mean_settlement_mm(caissons, to_day(began), None)
        observed_mm.append(value_mm)
    stiffness, calibrated, problem = _best_stiffness(design, observed_mm)
    return RiprapProgress(
        design, stiffness, calibrated, tuple(observed_mm), finished, under_way_mm or 0.0, problem
    )


def _has_finished(stage: RiprapStage, as_of_day: float) -> bool:
    return to_day(stage.finished) <= as_of_day if stage.finished else stage.observed_mm is not None


def _best_stiffness(
    design: RiprapDesign, observed_mm: list[float | None]
) -> tuple[Stiffness | None, bool, str]:
    """The stiffness, whether it is calibrated, and if not, why."""
    try:
        return calibrate(design, observed_mm), True, ""
    except NoFit as failure:
        problem = failure.reason
    if design.compaction_kpa is not None and design.e1_mpa is not None:
        return Stiffness(design.compaction_kpa, design.e1_mpa), False, problem
    if design.compaction_kpa is None and design.e1_mpa is None:
        return None, False, problem
    try:
        return calibrate(design, observed_mm, design.compaction_kpa, design.e1_mpa), True, ""
    except NoFit as failure:
        return None, False, failure.reason


def _caissons(design: RiprapDesign, records: Mapping[str, Record]) -> list[list[Record]]:
    """The corners of each caisson. With none listed, every point counts equally."""
    read = {name_key(name): record for name, record in records.items() if len(record)}
    if not design.caissons:
        return [list(read.values())]
    return [
        [r for key, r in read.items() if any(_matches(key, name_key(c)) for c in caisson.corners)]
        for caisson in design.caissons
    ]


def _matches(key: str, pattern: str) -> bool:
    return key == pattern or fnmatchcase(key, pattern)


def _mean_settlement_mm(
    caissons: list[list[Record]], start_day: float, end_day: float | None
) -> float | None:
    """The mean over caissons of the mean over corners. `end_day` None is the last reading."""
    means_mm = []
    for corners in caissons:
        spans = [
            (_on(r, start_day), r.settlement_mm[-1] if end_day is None else _on(r, end_day))
            for r in corners
        ]
        if gains_mm := [b - a for a, b in spans if a is not None and b is not None]:
            means_mm.append(fmean(gains_mm))
    return fmean(means_mm) if means_mm else None


def _on(record: Record, day: float) -> float | None:
    """A corner's settlement on a day, if its readings reach that far."""
    after = int(record.days.searchsorted(day + 1))
    # The reading before is preferred, since the one after may already hold the next stage.
    if after and day - record.days[after - 1] <= _NEAR_DAYS:
        return float(record.settlement_mm[after - 1])
    if 0 < after < len(record) or (not after and record.days[0] - day <= _NEAR_DAYS):
        return record.at(day)
    return None
