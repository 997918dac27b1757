"""Tabulate: join the zones' rows and the site's own into one night's tables."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Self

from config.project import Project
from schemas.tables import EXPECTATIONS, PIEZOMETER_EXPECTATIONS, Tables
from settlewatch.assemble import is_reading
from tasks.assess import joined
from tasks.ingest import LAST_READ, LAST_READ_PIEZOMETERS, last_read_bytes
from tasks.rows.site import with_site_tables
from tasks.site import Site
from tasks.step import log_counts, step


@dataclass(frozen=True)
class Inputs:
    """What a run read, without the rows themselves. `refusals` says why each file was refused."""

    project: Project
    today: date
    hashes: dict[str, str]
    readings: int
    rejects: int
    refusals: list[str]

    @classmethod
    def of(cls, site: Site) -> Self:
        rejects = site.surveys.rejects
        return cls(
            site.project,
            site.today,
            hashes=site.surveys.ingested.hashes,
            readings=int(is_reading(site.surveys.rows).sum()),
            rejects=len(rejects),
            refusals=list(rejects.loc[rejects["check"] == "file", "reason"]),
        )


@dataclass(frozen=True)
class Tabulated:
    """One night's results. `files` go into the results folder beside the tables."""

    inputs: Inputs
    night: date
    tables: Tables
    files: dict[str, bytes]


@step("tabulate")
def tabulate(site: Site, parts: Sequence[Tables], night: date) -> Tabulated:
    tables = with_site_tables(site, joined(parts), night)
    files = {
        EXPECTATIONS: site.surveys.expectations,
        LAST_READ: last_read_bytes(site.surveys.ingested.rows),
    }
    if report := site.surveys.piezometers.expectations:
        files[PIEZOMETER_EXPECTATIONS] = report
        files[LAST_READ_PIEZOMETERS] = last_read_bytes(site.surveys.ingested.piezometers)
    log_counts(**{name: len(table) for name, table in tables.items()})
    return Tabulated(Inputs.of(site), night, tables, files)
