"""The gates ask whether the figures can be believed. No zone is ready until they all pass.

Each is a pure function from the evidence and the day to the obstacles that it finds.
"""

from collections.abc import Sequence
from typing import NamedTuple

from settlewatch.language import tr
from settlewatch.verdict.gates.load import load_confirmed
from settlewatch.verdict.gates.obstacle import Obstacle, finding_key
from settlewatch.verdict.gates.plates import plates_complete
from settlewatch.verdict.gates.pore_pressure import pore_pressure_agrees
from settlewatch.verdict.gates.prediction import prediction_borne_out
from settlewatch.verdict.gates.repairs import repairs_accepted
from settlewatch.verdict.gates.survey import survey_confirmed
from settlewatch.verdict.standing import Evidence

__all__ = ["Gate", "Obstacle", "finding_key", "gate_name", "run_gates", "summary"]

GATES = plates_complete, load_confirmed, repairs_accepted, prediction_borne_out, survey_confirmed


class Gate(NamedTuple):
    """A gate's outcome on one night. `evidence` is the sentence for when it passes."""

    name: str
    obstacles: tuple[Obstacle, ...]
    evidence: str

    @property
    def passed(self) -> bool:
        return not self.obstacles

    @property
    def plate(self) -> str | None:
        return self.obstacles[0].plate if self.obstacles else None

    @property
    def reason(self) -> str:
        return summary(self.obstacles) if self.obstacles else self.evidence

    def eased(self) -> "Gate":
        """The gate for a zone that is already ready, when its obstacles are within the scatter."""
        if self.passed:
            return self
        if self.name == pore_pressure_agrees.__name__:
            return self._replace(obstacles=())
        sentence = tr(
            "Plate {plate} is off its curve, but within survey scatter.",
            plate=self.plate,
        )
        return Gate(self.name, (), sentence)


def run_gates(evidence: Evidence, day: float) -> tuple[Gate, ...]:
    """The zone's gates, each with what needs the engineer before what only needs time."""
    gates = GATES if evidence.zone.piezometers is None else (*GATES, pore_pressure_agrees)
    outcomes = ((gate.__name__, *gate(evidence, day)) for gate in gates)
    return tuple(
        Gate(name, tuple(sorted(obstacles, key=lambda o: not o.blocks)), sentence)
        for name, obstacles, sentence in outcomes
    )


def summary(obstacles: Sequence[Obstacle]) -> str:
    """One paragraph. The lines to paste stay in the alert and the report."""
    reason = obstacles[0].message.partition("\n")[0]
    if more := sum(obstacle.blocks for obstacle in obstacles[1:]):
        reason += " " + tr("Further problems: {count}.", count=more)
    return reason


def gate_name(name: str) -> str:
    return {
        "plates_complete": tr("Plates complete"),
        "load_confirmed": tr("Load confirmed"),
        "repairs_accepted": tr("Repairs accepted"),
        "prediction_borne_out": tr("Prediction borne out"),
        "survey_confirmed": tr("Survey confirmed"),
        "pore_pressure_agrees": tr("Pore pressure agrees"),
    }.get(name, name)
