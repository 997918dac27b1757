"""Assess: judge each zone, and put what was found into rows."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from datetime import date
from itertools import chain

import pyarrow as pa

from schemas.tables import Tables
from settlewatch.language import speaking
from settlewatch.prediction import Analysis, Fitted
from settlewatch.verdict import Timeline
from tasks.clean import Batch, Cleaned
from tasks.rows.details import detail_tables
from tasks.rows.nights import NightRows
from tasks.rows.readings import cleaned_table
from tasks.step import log_counts, step


@step("assess {cleaned.batch.label}")
def assess(cleaned: Cleaned, fits: Sequence[Sequence[Fitted]]) -> Tables:
    """These zones' part of every table, for one night."""
    by_zone = defaultdict[str, list[Fitted]](list)
    for fitted in chain(*fits):
        by_zone[fitted.zone].append(fitted)
    with speaking(cleaned.batch.language):
        assessments = [
            Timeline(zone).assess(cleaned.night, Analysis.of(clean_zone, by_zone[zone.name]))
            for zone, clean_zone in zip(cleaned.batch.zones, cleaned.zones, strict=True)
        ]
        readings = {"cleaned": cleaned_table(assessments)}
        tables = NightRows(assessments).tables() | detail_tables(assessments) | readings
    log_counts(zones=len(assessments), **Counter[str](a.verdict.status for a in assessments))
    return tables


@step("replay {batch.label} {nights[0]:%Y-%m}")
def replay(batch: Batch, nights: Sequence[date]) -> Tables:
    """Assess on each night. A `Timeline` cleans and predicts anew only after a new survey."""
    with speaking(batch.language):
        timelines = (Timeline(zone) for zone in batch.zones)
        tables = NightRows(line.assess(night) for line in timelines for night in nights).tables()
    log_counts(zones=len(batch.zones), nights=len(nights))
    return tables


def joined(parts: Iterable[Tables]) -> Tables:
    """Each table's parts, end to end."""
    pieces: dict[str, list[pa.Table]] = {}
    for part in parts:
        for name, table in part.items():
            pieces.setdefault(name, []).append(table)
    return {name: pa.concat_tables(tables) for name, tables in pieces.items()}
