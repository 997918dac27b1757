"""survey_confirmed: the newest survey is recent, and holds nothing unconfirmed."""

import numpy as np

from settlewatch.days import to_date
from settlewatch.language import tr
from settlewatch.verdict.gates.obstacle import Obstacle
from settlewatch.verdict.standing import Evidence
from settlewatch.zone import Plate

# Cleaning calls a newest reading odd from 3.55 standard deviations, which sound plates reach about
# once in 500 readings. Up to these limits it is no reason to withdraw a zone that is ready.
_SCATTER_MM, _SCATTER_SD = 10.0, 6.0


def survey_confirmed(evidence: Evidence, day: float) -> tuple[list[Obstacle], str]:
    """No recent survey, or newest readings that the next survey must confirm."""
    if not evidence.plates:
        return [Obstacle("no_survey", None, tr("Nothing has been read yet."), blocks=False)], ""
    newest, limit_days = to_date(evidence.newest_day), evidence.zone.criteria.max_reading_age_days
    odd = [s.plate for s in evidence.plates if s.plate.clean.flag[-1] == "unconfirmed"]
    drops = sorted(((_drop_mm(plate), plate) for plate in odd), key=lambda pair: -abs(pair[0]))
    obstacles = [_unconfirmed(plate, drop_mm) for drop_mm, plate in drops]
    if day - evidence.newest_day > limit_days:
        message = tr(
            "No survey has come in since {date}, and the limit is {limit:g} days. "
            "Ask the surveyors for their latest files.",
            date=newest,
            limit=limit_days,
        )
        obstacles.append(Obstacle("silent", None, message))
    return obstacles, tr("The newest survey, of {date}, is in line with the others.", date=newest)


def _unconfirmed(plate: Plate, drop_mm: float) -> Obstacle:
    message = tr(
        "The newest reading of plate {plate} is odd, by {drop:+.0f} mm of settlement, and the "
        "next survey must confirm it.",
        plate=plate.name,
        drop=drop_mm,
    )
    within_scatter = abs(drop_mm) <= max(_SCATTER_MM, _SCATTER_SD * plate.clean.noise_mm)
    if drop_mm > 0 and not within_scatter:
        message += " " + tr("It may be a slip: inspect the site, and level it again now.")
    return Obstacle("unconfirmed", plate.name, message, blocks=False, within_scatter=within_scatter)


def _drop_mm(plate: Plate) -> float:
    """How far the newest reading lies below the line through the last few that are in use."""
    clean, record = plate.clean, plate.clean.record
    if len(record) < 2:
        return float(clean.settlement_mm[-1])
    line = np.polynomial.Polynomial.fit(record.days[-6:], record.settlement_mm[-6:], 1)
    return float(clean.settlement_mm[-1] - line(clean.days[-1]))
