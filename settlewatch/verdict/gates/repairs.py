"""repairs_accepted: each automatic repair is beyond reasonable doubt, or has been confirmed."""

from settlewatch.language import tr
from settlewatch.verdict.gates.obstacle import Obstacle, of_finding
from settlewatch.verdict.standing import Evidence

# Movement that was left in the record is for prediction_borne_out.
MOVEMENTS = "stuck", "rebound"


def repairs_accepted(evidence: Evidence, day: float) -> tuple[list[Obstacle], str]:
    """The repairs and drops that `settlewatch.cleaning.doubts` leaves for the engineer."""
    findings = evidence.cleaned.findings
    obstacles = [
        of_finding(f, evidence.zone.name) for f in findings if f.blocks and f.kind not in MOVEMENTS
    ]
    repaired = sum(bool(standing.plate.clean.offset_mm.any()) for standing in evidence.plates)
    if not repaired:
        return obstacles, tr("No reading needed a repair.")
    return obstacles, tr(
        "Plates with a repair, each confirmed or beyond reasonable doubt: {count}.", count=repaired
    )
