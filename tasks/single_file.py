"""The nightly steps for one file, as one zone with no criteria, and without Prefect."""

from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

import pandas as pd

from settlewatch.assemble import is_reading, surveyed_plates, without_repeats, zone_load
from settlewatch.criteria import Criteria
from settlewatch.errors import SurveyError
from settlewatch.language import tr
from settlewatch.loading import LoadPlan
from settlewatch.prediction import analyse_zone
from settlewatch.verdict import Assessment, Verdict
from settlewatch.verdict.standing import standings
from settlewatch.zone import Zone


@dataclass(frozen=True)
class Analysed:
    """One file's analysis, the rows behind it, and what the user should be told."""

    assessment: Assessment
    rows: pd.DataFrame
    notes: list[str]


def analyse_rows(file: Path, rows: pd.DataFrame, full_load: date | None, until: date) -> Analysed:
    """Clean and fit the readings dated up to `until`."""
    notes, later = [], rows["date"].dt.normalize() > pd.Timestamp(until)
    if later.any():
        notes.append(
            tr("Rows dated after {date} are left out: {count}.", date=until, count=later.sum())
        )
    rows = without_repeats(rows[rows["date"].notna() & ~later]).reset_index(drop=True)
    plates = surveyed_plates(rows)
    if not plates:
        raise SurveyError(tr("{file} has no plate readings up to {date}.", file=file, date=until))
    loads = rows[~is_reading(rows) & ~rows["key"].isin(plates)]
    members = tuple(plates.values())
    zone = Zone(
        file.stem, members, Criteria(), LoadPlan(full_load_date=full_load), zone_load(loads)
    )
    first, night = rows["date"].min().date(), rows["date"].max().date()
    analysis = analyse_zone(zone, night)
    if all(plate.load.state == "unknown" for plate in analysis.cleaned.plates):
        notes.append(
            tr(
                "The file does not show when the full load was on, so the whole record is taken "
                "as under constant load. If it is not, give --full-load DATE."
            )
        )
        zone = replace(zone, plan=LoadPlan(full_load_date=first))
        analysis = analyse_zone(zone, night)
    notes += [finding.message.partition("\n")[0] for finding in analysis.cleaned.findings]
    if flagged := sum(int((plate.clean.flag != "").sum()) for plate in analysis.cleaned.plates):
        notes.append(
            tr("Readings set aside as anomalous: {count}. --chart shows them.", count=flagged)
        )
    assessment = Assessment(
        zone, night, analysis, standings(zone, analysis), Verdict("monitoring", "")
    )
    return Analysed(assessment, rows, notes)


def chart_page(analysed: Analysed, language: str) -> bytes:
    """The report's plate pages, with no verdict."""
    from tasks.report.page import render_page
    from tasks.report.results import Results
    from tasks.rows.details import detail_tables
    from tasks.rows.nights import NightRows
    from tasks.rows.readings import cleaned_table, readings_table

    assessment = analysed.assessment
    name = assessment.zone.name
    nightly = NightRows([assessment]).tables()
    tables = detail_tables([assessment]) | {
        "predictions": nightly["predictions"],
        "staged": nightly["staged"],
        "readings": readings_table(cleaned_table([assessment]), analysed.rows),
    }
    return render_page(Results(name, language, assessment.night, tables))
