"""An answer, or its undoing: what it would do to the verdict, and saving it."""

from dataclasses import dataclass
from typing import Any

from pydantic import ValidationError
from starlette.responses import Response

from config.edits import ChangedMeanwhile, ProjectFile
from config.entries import PlateSettings
from config.toml_file import explain
from settlewatch.cleaning import Correction
from settlewatch.errors import InputError
from settlewatch.language import tr
from settlewatch.names import name_key
from settlewatch.verdict import Timeline
from settlewatch_app.web.trial import trial_site
from settlewatch_app.web.views.review import chart_values
from settlewatch_app.web.visit import Visit, link
from tasks.report.decisions import sentence
from tasks.report.grid import Column
from tasks.report.history import read_history
from tasks.report.night import night_rows
from tasks.report.unstored import results_of
from tasks.report.verdict_grids import degree_pct
from tasks.report.zone_view import zone_views

_CORRECTION = ("zone", "plate", "date", "until", "action", "rise_mm")
_OPPOSITES = {"exclude": "restore", "restore": "exclude"}


@dataclass(frozen=True)
class Answer:
    """An entry to add to project.toml, or with `undone` the place of one to take out."""

    entry: Correction | PlateSettings
    undone: int | None = None

    @property
    def table(self) -> str:
        return "corrections" if isinstance(self.entry, Correction) else "plates"

    @property
    def plate(self) -> str | None:
        return self.entry.plate if isinstance(self.entry, Correction) else self.entry.name

    def applied(self, file: ProjectFile, signature: dict[str, Any]) -> ProjectFile:
        if (index := self.undone) is None:
            entry = self.entry.model_dump(exclude_unset=True) | signature
            return file.edited(lambda document: document.add(self.table, entry))
        joining = dict.fromkeys(["aliases", "continues", "by", "decided", "note"])
        if self.table == "plates" and self.entry.model_fields_set - {"name", *joining}:
            # Its position and its methods stay.
            return file.edited(lambda document: document.set_in("plates", index, joining))
        return file.edited(lambda document: document.remove(self.table, index))


def preview(visit: Visit) -> Response:
    """Judge the zone as it is and as it would be. Nothing is written."""
    desk, answer = visit.desk, _answer(visit)
    site, index = desk.site(visit.file), _zone_index(visit, answer)
    (standing,) = desk.assess(visit.file, [index])
    trial = trial_site(site, answer.applied(visit.file, {}).project, index)
    results = results_of(trial, [Timeline(trial.zones[index]).assess(standing.night)])
    before, after = (
        zone_views(night_rows(r), read_history(r))[0]
        for r in (results_of(site, [standing]), results)
    )
    entry = answer.entry
    return visit.page(
        "answer.html",
        sentence=sentence(entry),
        undo=answer.undone is not None,
        entry=entry,
        plate=answer.plate,
        marked=entry.date if isinstance(entry, Correction) else None,
        fields=[pair for pair in visit.given.multi_items() if pair[0] != "version"],
        degree=Column("consolidation_pct", "", 1, degree_pct),
        before=before,
        after=after,
        **chart_values(results),
    )


def save(visit: Visit) -> str:
    answer, by, note = _answer(visit), visit.text("by"), visit.text("note")
    if answer.undone is None and not (by and note):
        raise InputError(tr("Give your name, and say why."))
    signature = {"by": by, "decided": visit.file.project.today(), "note": note}
    visit.save(answer.applied(visit.file, signature))
    visit.desk.engineer = by or visit.desk.engineer
    return link("/review", zone=visit.text("zone"))


def _answer(visit: Visit) -> Answer:
    settings = visit.file.project.settings
    if (table := visit.text("undo")) in ("corrections", "plates"):
        if visit.text("version") != visit.file.version:  # the place may be another entry's by now
            raise ChangedMeanwhile
        index = visit.place("index", len(getattr(settings, table)))
        return Answer(getattr(settings, table)[index], index)
    model, keys = (
        (Correction, _CORRECTION)
        if visit.text("action")
        else (PlateSettings, ("name", "aliases", "continues"))
    )
    try:
        entry = model.model_validate({key: visit.text(key) for key in keys if visit.text(key)})
    except ValidationError as error:
        raise InputError("\n".join(explain(error, model))) from None
    if isinstance(entry, PlateSettings) and not entry.other_names:
        raise InputError(tr("Choose the other plate."))
    if isinstance(entry, Correction) and entry.action in _OPPOSITES:
        # To restore what was excluded is to undo that, and not to pile a second entry on it.
        for index, other in enumerate(settings.corrections):
            if other.action == _OPPOSITES[entry.action] and _readings(other) == _readings(entry):
                return Answer(other, index)
    return Answer(entry)


def _readings(correction: Correction) -> tuple[object, ...]:
    return name_key(correction.plate or ""), correction.date, correction.until or correction.date


def _zone_index(visit: Visit, answer: Answer) -> int:
    """The zone that was named, or else the first that has the plate."""
    if visit.text("zone"):
        return visit.file.zone_index(visit.text("zone"))
    key, zones = name_key(answer.plate or ""), visit.desk.site(visit.file).zones
    return next(
        (n for n, z in enumerate(zones) if any(name_key(p.raw.name) == key for p in z.plates)), 0
    )
