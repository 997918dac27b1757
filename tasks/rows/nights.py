"""Rows for the tables that keep every night."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from typing import Any

import pyarrow as pa

from schemas.tables import TABLES
from settlewatch.errors import NoFit
from settlewatch.prediction import Analysis, prediction_rows
from settlewatch.verdict import Assessment
from settlewatch.verdict.extras import design_rows, service_rows, staged_rows
from settlewatch.verdict.notices import notices
from tasks.rows.piezometers import piezometer_rows

Row = dict[str, Any]


class NightRows:
    """Gathers assessments into tables. Nights that share a survey share its rows."""

    def __init__(self, assessments: Iterable[Assessment]) -> None:
        self._rows: dict[str, list[Row]] = defaultdict(list)
        self._picks: dict[str, list[int]] = defaultdict(list)
        self._stamps: dict[str, list[tuple[date, str]]] = defaultdict(list)
        analysis: Analysis | None = None
        shared: dict[str, range] = {}
        for assessment in assessments:
            if assessment.analysis is not analysis:
                analysis, shared = assessment.analysis, self._keep(_survey_rows(assessment))
            for name, picks in (shared | self._keep(_night_rows(assessment))).items():
                self._picks[name] += picks
                self._stamps[name] += [(assessment.night, assessment.zone.name)] * len(picks)

    def _keep(self, rows_by_table: dict[str, list[Row]]) -> dict[str, range]:
        places = {}
        for name, rows in rows_by_table.items():
            places[name] = range(len(self._rows[name]), len(self._rows[name]) + len(rows))
            self._rows[name] += rows
        return places

    def tables(self) -> dict[str, pa.Table]:
        return {name: self._table(name) for name, table in TABLES.items() if table.nightly}

    def _table(self, name: str) -> pa.Table:
        schema, stamps = TABLES[name].schema, self._stamps[name]
        own = pa.Table.from_pylist(self._rows[name], pa.schema(list(schema)[2:]))
        own = own.take(pa.array(self._picks[name], pa.int64()))
        nights, zones = [night for night, _ in stamps], [zone for _, zone in stamps]
        return pa.table([nights, zones, *own.columns], schema=schema)


def _survey_rows(assessment: Assessment) -> dict[str, list[Row]]:
    years = assessment.zone.criteria.residual_years
    predictions = [
        row
        for plate, fits in assessment.analysis.by_plate()
        for row in prediction_rows(plate, fits, years)
    ]
    return {
        "predictions": predictions,
        "staged": staged_rows(assessment.standings),
        "design": design_rows(assessment.standings),
        "service": service_rows(assessment.standings),
    }


def _night_rows(assessment: Assessment) -> dict[str, list[Row]]:
    verdict, riprap = assessment.verdict, assessment.riprap
    clauses = assessment.zone.criteria.clauses
    estimates = [standing.estimate for standing in assessment.standings]
    known = [e.consolidation_pct for e in estimates if not isinstance(e, NoFit)]
    zone = vars(verdict) | {
        "judge_by": None if riprap else assessment.zone.criteria.judge_by,
        "plates": sum(not plate.retired for plate in assessment.analysis.cleaned.plates),
        "consolidation_pct": min(known) if known and len(known) == len(estimates) else None,
    }
    return {
        "zones": [zone],
        "checks": [
            dict(check._asdict(), passed=check.passed, clause=clauses.get(check.criterion))
            for check in verdict.checks
        ],
        "gates": [
            {"gate": gate.name, "passed": gate.passed, "plate": gate.plate, "reason": gate.reason}
            for gate in verdict.gates
        ],
        "notices": [notice._asdict() for notice in notices(assessment)],
        "piezometers": piezometer_rows(assessment),
        "riprap": [vars(row) for row in riprap.rows()] if riprap else [],
    }
