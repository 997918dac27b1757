"""load_confirmed: every load record agrees with the others and with the plan."""

from settlewatch.days import to_date
from settlewatch.language import tr
from settlewatch.verdict.gates.obstacle import Obstacle
from settlewatch.verdict.standing import Evidence
from settlewatch.zone import Plate


def load_confirmed(evidence: Evidence, day: float) -> tuple[list[Obstacle], str]:
    """A load that is not all on, is unknown, lost or no longer read: an obstacle for each kind.

    `settlewatch.loading` has already weighed each plate's records against the zone's and the plan.
    """
    loads = [standing.plate.load for standing in evidence.plates]
    if not loads:
        return [Obstacle("no_load", None, tr("Nothing has been read yet."), blocks=False)], ""
    first: dict[str, Plate] = {}
    for plate in (standing.plate for standing in evidence.plates):
        if plate.load.state != "constant":
            first.setdefault(plate.load.state, plate)
    obstacles = [
        Obstacle(
            f"load:{state}",
            plate.name,
            tr("Plate {plate}: {problem}", plate=plate.name, problem=plate.load.reason),
            blocks="loading" not in first,
        )
        for state, plate in sorted(first.items(), key=lambda item: item[0] != "loading")
    ]
    limit_days = evidence.zone.criteria.max_reading_age_days
    if day - (vacuum_day := min(load.known_until_day for load in loads)) > limit_days:
        message = tr(
            "The vacuum has not been read since {date}, so it may have been lost. "
            "Add the gauge readings.",
            date=to_date(vacuum_day),
        )
        is_silent = day - evidence.newest_day > limit_days
        obstacles.append(Obstacle("stale_vacuum", None, message, blocks=not is_silent))
    since = to_date(max(load.start_day or 0 for load in loads))
    return obstacles, tr(
        "Every record has the full load on, and constant since {date}.", date=since
    )
