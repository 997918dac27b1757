"""The tables that come from the site as a whole, and not from one zone's assessment."""

import hashlib
from collections.abc import Iterable
from datetime import date

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from schemas.tables import TABLES, Tables
from settlewatch.language import speaking, tr
from settlewatch.names import name_key
from settlewatch.verdict.notices import Notice
from tasks.rows.piezometers import with_sources
from tasks.rows.readings import readings_table
from tasks.site import Site

_UNKNOWN = ("unknown_plate", "unknown_gauge")


def with_site_tables(site: Site, tables: Tables, night: date) -> Tables:
    """Complete one night's tables. `cleaned` becomes `readings`."""
    readings = readings_table(tables.pop("cleaned"), site.surveys.rows)
    with speaking(site.language):
        rejects = _rejects(site, readings, night)
    return with_reject_notices(site, tables, [night]) | {
        "readings": readings,
        "rejects": rejects,
        "pore_pressures": with_sources(tables["pore_pressures"], site.surveys.piezometers.rows),
        "plates": _with_positions(site, tables["plates"], night),
        "unread": pa.Table.from_pylist(site.surveys.ingested.unread, TABLES["unread"].schema),
        "misclosures": pa.Table.from_pylist(
            site.surveys.ingested.misclosures, TABLES["misclosures"].schema
        ),
    }


def with_reject_notices(site: Site, tables: Tables, nights: Iterable[date]) -> Tables:
    """Add to `notices` what each night has to say of rejected files and rows."""
    with speaking(site.language):
        rows = [
            notice._asdict() | {"as_of": night}
            for night in nights
            for notice in _reject_notices(site.surveys.rejects_on(night, site.today))
        ]
    added = pa.Table.from_pylist(rows, TABLES["notices"].schema)
    return tables | {"notices": pa.concat_tables([tables["notices"], added])}


def _rejects(site: Site, readings: pa.Table, night: date) -> pa.Table:
    """What validation rejected, and the losers among conflicting duplicates."""
    schema = TABLES["rejects"].schema
    reason = tr(
        "A duplicate: this plate has another reading, with a different value, at the same time. "
        "Remove the wrong one."
    )
    losers = readings.filter(pc.field("flag") == "duplicate").to_pylist()
    rejects = site.surveys.rejects_on(night, site.today)
    rows = rejects.astype(object).where(rejects.notna(), None).to_dict("records")
    rows += [row | {"check": "duplicate", "reason": reason} for row in losers]
    return pa.Table.from_pylist(rows, schema)


def _reject_notices(rejects: pd.DataFrame) -> list[Notice]:
    """One for each unread file, for each file with bad rows, and for all unknown names."""
    if rejects.empty:
        return []
    whole = rejects["check"] == "file"
    found = {f"file:{row.file}": str(row.reason) for row in rejects[whole].itertuples()}
    rows = rejects[~rejects["file"].isin(rejects.loc[whole, "file"])]
    unknown = rows[rows["check"].isin(_UNKNOWN)]
    if names := sorted(set(unknown["plate"])):
        # Keyed by the names, since their rows come again with every survey.
        key = hashlib.sha256("\n".join(names).encode()).hexdigest()[:12]
        found[f"unknown:{key}"] = tr(
            "Readings were left out, since these names are in no zone: {names}. Correct them, "
            "or add them to a zone's plates or gauges in project.toml.",
            names=", ".join(names[:10]) + (", ..." if len(names) > 10 else ""),
        )
    for file, bad in rows[~rows["check"].isin(_UNKNOWN)].groupby("file"):
        found[f"rows:{file}:{len(bad)}"] = tr(
            "{file}: rows left out: {count}. The first: {cause}",
            file=file,
            count=len(bad),
            cause=bad["reason"].iloc[0],
        )
    return [Notice(None, key, "data_problem", message) for key, message in found.items()]


def _with_positions(site: Site, plates: pa.Table, night: date) -> pa.Table:
    """Positions from project.toml, or else the latest that the surveys give."""
    surveyed = site.surveys.positions
    surveyed = surveyed[~(surveyed["date"].dt.normalize() > pd.Timestamp(night))]
    latest = surveyed.sort_values("date", kind="stable").drop_duplicates("key", keep="last")
    places = {row["key"]: row for row in latest[["key", "x_m", "y_m"]].to_dict("records")}
    rows = plates.to_pylist()
    for row in rows:
        row |= places.get(name_key(row["plate"]), {})
        row |= site.project.settings.position_of(row["plate"])
    return pa.Table.from_pylist(rows, plates.schema)
