"""Assess: judge each zone, and put what was found into rows."""

from collections.abc import Iterable, Sequence
from datetime import date

import pyarrow as pa

from schemas.tables import Tables
from settlewatch.language import speaking
from settlewatch.prediction import Analysis
from settlewatch.verdict import Assessment, Timeline
from settlewatch.zone import Zone
from tasks.clean import zone_batches, zone_jobs
from tasks.rows.details import detail_tables
from tasks.rows.nights import NightRows
from tasks.rows.readings import cleaned_table
from tasks.site import Site
from tasks.step import step
from tasks.workers import Workers


def assess(site: Site, analyses: Sequence[Analysis], night: date, workers: Workers) -> Tables:
    """The zones' part of every table, for one night."""
    common = {"night": night, "language": site.language}
    jobs = (
        {"label": label, "zones": site.zones[part], "analyses": analyses[part], **common}
        for label, part in zone_batches(site)
    )
    return joined(workers.map(assess_zones, jobs))


@step("assess {label}")
def assess_zones(
    label: str, zones: Sequence[Zone], analyses: Sequence[Analysis], night: date, language: str
) -> Tables:
    with speaking(language):
        pairs = zip(zones, analyses, strict=True)
        return _tables([Timeline(zone).assess(night, analysis) for zone, analysis in pairs])


def analyse_and_assess(site: Site, night: date, workers: Workers) -> Tables:
    """The same as `clean`, `predict` and `assess`, with the fits never leaving their worker."""
    return joined(workers.map(analyse_and_assess_zones, zone_jobs(site, night)))


@step("clean, predict and assess {label}")
def analyse_and_assess_zones(
    label: str, zones: Sequence[Zone], night: date, language: str
) -> Tables:
    with speaking(language):
        return _tables([Timeline(zone).assess(night) for zone in zones])


def _tables(assessments: Sequence[Assessment]) -> Tables:
    cleaned = {"cleaned": cleaned_table(assessments)}
    return NightRows(assessments).tables() | detail_tables(assessments) | cleaned


@step("replay {label}")
def replay_zones(
    label: str, zones: Sequence[Zone], nights: Sequence[date], language: str
) -> Tables:
    """Clean, predict and assess on each night. One task for all three saves their overhead."""
    with speaking(language):
        timelines = (Timeline(zone) for zone in zones)
        return NightRows(line.assess(night) for line in timelines for night in nights).tables()


def joined(parts: Iterable[Tables]) -> Tables:
    """Each table's parts, end to end."""
    pieces: dict[str, list[pa.Table]] = {}
    for part in parts:
        for name, table in part.items():
            pieces.setdefault(name, []).append(table)
    return {name: pa.concat_tables(tables) for name, tables in pieces.items()}
