"""pore_pressure_agrees: the piezometers do not show far more to come than the plates do."""

from settlewatch.language import tr
from settlewatch.verdict.gates.obstacle import Obstacle
from settlewatch.verdict.standing import Evidence

# U by pore pressure trails U by settlement in sound ground too, since clay stiffens and tips sit
# midway between drains. benchmarks/piezometers.py finds gaps of up to 19 points at a U of 90%.
_GAP_PCT = 20.0
_TIMES_AS_MUCH = 2.0
# A ready zone may slip this far, which is about the scatter of 2 kPa under 80 kPa.
_SCATTER_PCT = 3.0


def pore_pressure_agrees(evidence: Evidence, day: float) -> tuple[list[Obstacle], str]:
    """Compare the believed piezometers' U with the slowest plate's central one."""
    profile = evidence.pore_pressures(day)
    if (pore_pct := profile.consolidation_pct) is None:
        return [], tr("No piezometer gives a degree of consolidation, so none is compared.")
    known = [s.known.consolidation_pct + s.known.spare_pct for s in evidence.plates if s.known]
    if not known:
        return [], tr("The plates give no degree of consolidation yet, so none is compared.")
    plates_pct = min(known)
    found = tr(
        "The piezometers show {pore:.0f}% consolidation, and the slowest plate {plates:.0f}%.",
        pore=pore_pct,
        plates=plates_pct,
    )
    least_pct = min(plates_pct - _GAP_PCT, 100 - _TIMES_AS_MUCH * (100 - plates_pct))
    if pore_pct >= least_pct:
        return [], found
    worst = max(profile.believed, key=lambda tip: tip.bound_kpa)
    advice = tr(
        "Piezometer {name} still has {excess:.0f} kPa of excess pressure, so a slow layer may lie "
        "behind the plates' curves. Wait, or check the instrument and give it a retired_date.",
        name=worst.name,
        excess=worst.bound_kpa,
    )
    near = pore_pct >= least_pct - _SCATTER_PCT
    obstacle = Obstacle("pore_pressure", worst.name, f"{found} {advice}", False, near)
    return [obstacle], found
