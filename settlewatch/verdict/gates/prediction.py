"""prediction_borne_out: curves fitted to the earlier readings foretold the later ones."""

from collections.abc import Iterator

from settlewatch.cleaning.answers import Answer
from settlewatch.cleaning.messages import retire
from settlewatch.days import to_date
from settlewatch.departures import LEAST_READINGS, has_heaved
from settlewatch.errors import NoFit
from settlewatch.language import tr
from settlewatch.verdict.gates.obstacle import Obstacle, corrections_offered, of_finding, offering
from settlewatch.verdict.gates.repairs import MOVEMENTS
from settlewatch.verdict.misses import Miss, find_misses
from settlewatch.verdict.standing import Evidence, Standing

# Fits that fail for these reasons only need more time.
_TOO_EARLY = ("too_few_readings", "too_short", "not_slowing")
# With less settlement than this, one point of U is lost in the rounding of a level reading.
_LEAST_SETTLEMENT_MM = 20.0
_LEAST_WAIT_DAYS = 45


def prediction_borne_out(evidence: Evidence, day: float) -> tuple[list[Obstacle], str]:
    """Plates that cannot be predicted, or that left their curves by enough to matter."""
    obstacles = [
        of_finding(f, evidence.zone.name)
        for f in evidence.cleaned.findings
        if f.blocks and f.kind in MOVEMENTS
    ]
    obstacles += _missed(evidence.once("misses", lambda: _misses(evidence)), evidence.zone.name)
    obstacles += filter(None, (_untested(standing, evidence) for standing in evidence.plates))
    if not obstacles and (not evidence.plates or any(f.blocks for f in evidence.cleaned.findings)):
        message = tr("It cannot be tested until the other problems are put right.")
        obstacles.append(Obstacle("untested", None, message, blocks=False))
    return obstacles, tr("Each plate has kept to the curves that its earlier readings foretold.")


def _misses(evidence: Evidence) -> list[Miss]:
    """Of the plates with enough readings under constant load, and no jump still in doubt."""
    in_doubt = {finding.plate for finding in evidence.cleaned.findings if finding.blocks}
    return find_misses(
        [
            s
            for s in evidence.plates
            if s.plate.load.state == "constant"
            and len(s.plate.window) >= LEAST_READINGS
            and not in_doubt & {"", s.plate.name}
        ]
    )


def _untested(standing: Standing, evidence: Evidence) -> Obstacle | None:
    """Why a plate has no prediction that could be tested, if it has none."""
    plate, window = standing.plate, standing.plate.window
    if plate.load.state != "constant":
        message = tr("No prediction can be tested until the load is constant.")
        return Obstacle("untested", plate.name, message, blocks=False)
    if len(window) < LEAST_READINGS:
        message = tr(
            "Plate {plate} has {count} readings under constant load, and a prediction cannot be "
            "tested on fewer than {least}.",
            plate=plate.name,
            count=len(window),
            least=LEAST_READINGS,
        )
        return Obstacle("untested", plate.name, message, blocks=False)
    if not (cause := _without_prediction(standing)):
        return None
    retirement = corrections_offered([retire()], evidence.zone.name, plate.name, window.days[-1])
    return offering(Obstacle(f"fit:{plate.name}", plate.name, cause), *retirement)


def _without_prediction(standing: Standing) -> str:
    """A message if more time will not give the plate a prediction that means anything."""
    plate, window, estimate = standing.plate, standing.plate.window, standing.estimate
    settled_mm = float(window.settlement_mm[-3:].mean())
    if has_heaved(window, plate.clean.noise_mm):
        return tr(
            "Plate {plate} heaves: it stands {rise:.0f} mm higher than it began, so it will never "
            "meet the criteria. If it is at the toe or outside the fill, retire it or take it "
            "out of the zone. If it is under the fill, check its sign and the fill's stability.",
            plate=plate.name,
            rise=-settled_mm,
        )
    if (
        window.settlement_mm.max() < _LEAST_SETTLEMENT_MM
        and window.days[-1] - window.days[0] >= _LEAST_WAIT_DAYS
        and (limit_pct := standing.zone.criteria.min_consolidation_pct)
        and not (standing.known and standing.known.consolidation_pct >= limit_pct)
    ):
        return tr(
            "Plate {plate} has settled only {settled:.0f} mm, and a degree of consolidation means "
            "nothing at this size. Judge the zone on max_residual_mm, and set "
            "min_consolidation_pct only under the zones that need it.",
            plate=plate.name,
            settled=max(settled_mm, 0),
        )
    if isinstance(estimate, NoFit) and estimate.status not in _TOO_EARLY:
        return tr(
            "Plate {plate} has no prediction: {cause}. Look at its chart, then correct its "
            "readings or its method settings, or retire it.",
            plate=plate.name,
            cause=estimate.reason,
        )
    return ""


def _missed(misses: list[Miss], zone: str) -> Iterator[Obstacle]:
    """One obstacle for each kind of miss, since a whole zone tends to miss together."""
    for kind in ("accelerating", "short", "new_curve"):
        if not (alike := [miss for miss in misses if miss.kind == kind]):
            continue
        miss = max(alike, key=lambda m: (not m.within_scatter, abs(m.settled_mm - m.foretold_mm)))
        waits = kind == "new_curve" or miss.within_scatter
        message, plates = _miss_message(miss), {miss.plate for miss in alike}
        if len(plates) > 1:
            message += " " + tr("Plates that did the same: {count}.", count=len(plates))
        prompt = tr(
            "If the readings are right and the full load is on, to fit only the later ones:"
        )
        answers = [Answer(prompt, "restart")] * (not waits)
        offers = corrections_offered(answers, zone, miss.plate * (len(plates) == 1), miss.day)
        obstacle = Obstacle(
            f"departure:{kind}", miss.plate, message, not waits, miss.within_scatter
        )
        yield offering(obstacle, *offers)


def _miss_message(miss: Miss) -> str:
    message = tr(
        "Plate {plate} has settled {settled:z.0f} mm since {date}, where its earlier readings "
        "foretold about {foretold:z.0f} mm.",
        plate=miss.plate,
        settled=miss.settled_mm,
        date=to_date(miss.day),
        foretold=miss.foretold_mm,
    )
    if miss.kind == "accelerating":
        advice = tr(
            "It has sped up under a constant load, which may be a slip: inspect the site. If "
            "load was added, record it."
        )
    elif miss.within_scatter:
        advice = tr("The next surveys will show whether it has stopped short.")
    elif miss.kind == "short":
        advice = tr(
            "Load or vacuum may have been lost, the drains may have clogged, or the plate may be "
            "stuck: inspect the site. If the load is off, give unloaded_date."
        )
    else:
        advice = tr(
            "It is slowing again, but the later readings alone do not yet meet the criteria."
        )
    return f"{message} {advice}"
