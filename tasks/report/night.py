"""A night's smaller tables as plain rows, in the order that a reader wants them."""

from dataclasses import dataclass
from datetime import date

from settlewatch.names import natural_order
from tasks.report.grid import Row, rows_of
from tasks.report.results import Results

# What calls for a decision comes first.
STATUS_ORDER = ("ready", "blocked", "preloading", "loading", "monitoring", "unloaded")


@dataclass(frozen=True)
class Night:
    """Zones are in order of status, and each zone's plates in order of name."""

    zone_names: list[str]
    zones: list[Row]
    plates: list[Row]
    checks: list[Row]
    gates: list[Row]
    predictions: list[Row]
    staged: list[Row]
    design: list[Row]
    service: list[Row]
    riprap: list[Row]
    piezometers: list[Row]
    horizons: list[Row]
    trials: list[Row]
    findings: list[Row]
    notices: list[Row]


def night_rows(results: Results) -> Night:
    def rows(name: str) -> list[Row]:
        return rows_of(results.table(name))

    zones = sorted(
        rows("zones"),
        key=lambda z: (STATUS_ORDER.index(z["status"]), z["expected_ready_date"] or date.max),
    )
    plates = rows("plates")
    names = list(dict.fromkeys(row["zone"] for row in [*zones, *plates]))
    zone_place = {name: i for i, name in enumerate(names)}
    plates.sort(key=lambda row: (zone_place[row["zone"]], natural_order(row["plate"])))
    place = {(row["zone"], row["plate"]): i for i, row in enumerate(plates)}

    def by_plate(name: str) -> list[Row]:
        return sorted(
            rows(name), key=lambda row: place.get((row["zone"], row["plate"]), len(place))
        )

    return Night(
        zone_names=names,
        zones=zones,
        plates=plates,
        checks=by_plate("checks"),
        gates=rows("gates"),
        predictions=by_plate("predictions"),
        staged=by_plate("staged"),
        design=by_plate("design"),
        service=by_plate("service"),
        riprap=rows("riprap"),
        piezometers=rows("piezometers"),
        horizons=by_plate("horizons"),
        trials=by_plate("trials"),
        findings=rows("findings"),
        notices=rows("notices"),
    )
