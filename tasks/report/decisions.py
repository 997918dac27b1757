"""The engineer's decisions in project.toml, as sentences."""

from collections.abc import Iterator

from config.entries import PlateSettings
from config.patterns import plate_matches
from config.project import ProjectSettings
from settlewatch.cleaning import Correction
from settlewatch.language import tr
from settlewatch.names import name_key
from tasks.report.grid import Column, Grid, Row
from tasks.report.results import Results


def sentence(entry: Correction | PlateSettings) -> str:
    """What a correction, or a joining of plates, does."""
    if isinstance(entry, PlateSettings):
        parts = [
            tr("{alias} is the same plate as {plate}.", alias=a, plate=entry.name)
            for a in entry.aliases
        ]
        if entry.continues:
            parts.append(
                tr(
                    "{new} replaced {old}, and continues its record.",
                    new=entry.name,
                    old=entry.continues,
                )
            )
        return " ".join(parts)
    when = tr("{start} to {end}", start=entry.date, end=entry.until) if entry.until else entry.date
    step = tr("the jump on {date} was no movement of the ground, and is taken out.", date=when)
    if entry.rise_mm is not None:
        step = tr(
            "the jump of {rise:+g} mm on {date} was no movement of the ground, and is taken out.",
            rise=entry.rise_mm,
            date=when,
        )
    clause = {
        "exclude": tr("what was read on {date} is left out.", date=when),
        "restore": tr("what was read on {date} is right, and is used.", date=when),
        "step": step,
        "keep": tr("the movement on {date} was real, and is kept.", date=when),
        "accept": tr("the automatic repair of {date} is confirmed.", date=when),
        "restart": tr("only the readings from {date} are fitted.", date=when),
        "retire": tr("retired from {date}, so it no longer counts.", date=when),
    }[entry.action]
    if entry.plate:
        return tr("Plate {plate}: {problem}", plate=entry.plate, problem=clause)
    return tr("Every plate: {decision}", decision=clause)


def decisions(settings: ProjectSettings) -> Iterator[Row]:
    """A row for each, with the `table` and `index` at which project.toml holds it."""
    for index, correction in enumerate(settings.corrections):
        place = {"table": "corrections", "index": index, "names": [correction.plate]}
        yield correction.model_dump() | place | {"decision": sentence(correction)}
    for index, plate in enumerate(settings.plates):
        if plate.other_names:
            place = {"table": "plates", "index": index, "names": [plate.name, *plate.other_names]}
            yield plate.model_dump() | place | {"zone": None, "decision": sentence(plate)}


def decisions_grid(results: Results) -> Grid:
    """Those that bear on the night's zones."""
    settings, rows = results.settings, []
    if settings:
        shown = {name_key(name) for name in results.table("zones")["zone"].to_pylist()}
        patterns = {name_key(zone.name): zone.plates for zone in settings.zones}

        def bears(row: Row) -> bool:
            if row["zone"]:
                return name_key(row["zone"]) in shown
            names = list(filter(None, row["names"]))
            homes = {z for z, own in patterns.items() if any(plate_matches(n, own) for n in names)}
            return not homes or not homes.isdisjoint(shown)

        rows = [
            r
            for r in decisions(settings)
            if r.get("date", results.night) <= results.night and bears(r)
        ]
        ignored = (", ".join(source.files) for source in settings.sources if source.ignore)
        rows += [{"decision": tr("Not read: {files}.", files=files), "by": ""} for files in ignored]
    columns = [
        Column("zone", tr("Zone")),
        Column("decision", tr("Decision"), prose=True),
        Column("by", tr("Decided by")),
        Column("decided", tr("Decided on")),
        Column("note", tr("Why"), prose=True),
    ]
    rows = [row | {"by": row["by"] or tr("Not recorded")} for row in rows]
    note = tr(
        "The settings have changed since this night was run, so the newest may not count yet."
    )
    return Grid(tr("The engineer's decisions"), columns, rows, note if results.outdated else "")
