"""The criteria and the soil, for the whole site and for one zone."""

from typing import Any

from starlette.responses import Response

from config.document import Document
from config.edits import no_criterion
from settlewatch.creep.soil import CreepSettings
from settlewatch.criteria import Criteria
from settlewatch.errors import InputError
from settlewatch.language import tr
from settlewatch.loading import LoadPlan
from settlewatch.names import name_key
from settlewatch_app.web.forms import fields, filled_in
from settlewatch_app.web.visit import Visit

# What most contracts state. The other criteria are folded away until one is set.
_USUAL = (
    "min_consolidation_pct",
    "max_residual_mm",
    "residual_years",
    "min_preload_days",
    "max_rate_mm_per_day",
    "rate_window_days",
)


def criteria_page(visit: Visit) -> Response | str:
    given = visit.file.given
    if not given.get("zones"):
        return "/files"
    criteria = {f.name: f for f in fields(Criteria, "criteria", given.get("criteria", {}))}
    usual = [criteria.pop(f"criteria.{key}") for key in _USUAL]
    soils = [zone.get("creep", {}) for zone in given["zones"] if "riprap" not in zone]
    is_alike = soils and all(soil == soils[0] for soil in soils)
    soil = fields(CreepSettings, "creep", soils[0]) if is_alike else None
    return visit.page("criteria.html", usual=usual, further=list(criteria.values()), soil=soil)


def save_criteria(visit: Visit) -> str:
    criteria, soil = filled_in(Criteria, "criteria", visit.given), _soil(visit)

    def edit(document: Document) -> None:
        document.set({"name": visit.text("name") or None, "criteria": criteria})
        for index, zone in enumerate(visit.file.given.get("zones", ())):
            if soil and "riprap" not in zone:
                document.set_in("zones", index, {"creep": soil})

    if (edited := visit.file.edited(edit)).is_draft:
        raise no_criterion()
    visit.save(edited)
    return "/run"


def zone_page(visit: Visit) -> Response:
    index = visit.file.zone_index(visit.text("zone"))
    zone = visit.file.given["zones"][index]
    site_wide = Criteria.model_validate(visit.file.given.get("criteria", {}))
    return visit.page(
        "zone.html",
        name=zone["name"],
        load=fields(LoadPlan, "load", zone),
        soil=fields(CreepSettings, "creep", zone.get("creep", {})),
        criteria=fields(Criteria, "criteria", zone.get("criteria", {}), site_wide),
    )


def save_zone(visit: Visit) -> str:
    file, old = visit.file, visit.text("zone")
    index, name = file.zone_index(old), visit.text("name") or old
    values = filled_in(LoadPlan, "load", visit.given) | {"name": name, "creep": _soil(visit)}
    values["criteria"] = filled_in(Criteria, "criteria", visit.given)
    if name_key(name) != name_key(old) and visit.desk.store.latest_night():
        # Its alerts, withdrawals and requests all go by its name.
        raise InputError(tr("A zone keeps its name once a night has been run."))

    visit.save(file.edited(lambda document: document.set_in("zones", index, values)))
    return "/zones"


def save_language(visit: Visit) -> str:
    visit.save(
        visit.file.edited(lambda document: document.set({"language": visit.text("language")}))
    )
    return visit.text("back") if visit.text("back") in ("/zones", "/criteria", "/run") else "/"


def _soil(visit: Visit) -> dict[str, Any]:
    soil = filled_in(CreepSettings, "creep", visit.given)
    is_given = any(value is not None for value in soil.values())
    if is_given and (soil.get("soil") is None) == (soil.get("c_alpha_over_cc") is None):
        raise InputError(tr("Give either the soil or its Cα/Cc."))
    return soil
