"""The zones, and which plates and gauges are in each."""

from itertools import chain

from starlette.responses import Response

from config.patterns import matching_keys
from settlewatch.names import name_key
from settlewatch_app.start.questions import file_views
from settlewatch_app.start.zones import Instruments, propose_zones, regrouped, with_zones
from settlewatch_app.web.visit import Visit


def zones_page(visit: Visit) -> Response:
    settings, found = visit.file.project.settings, _instruments(visit)
    zones = settings.zones if visit.file.given.get("zones") else ()
    plates = matching_keys(found.plates, [zone.plates for zone in zones])
    gauges = matching_keys(found.gauges, [(zone.name, *zone.gauges) for zone in zones])
    if len(zones) == 1 and not zones[0].gauges:
        gauges = [list(found.gauges)]
    piezometers = matching_keys(found.piezometers, [zone.piezometers for zone in zones])
    loaded = found.loaded()
    cards = [
        {
            "zone": zone,
            "plates": [found.plates[key] for key in own],
            "gauges": [found.gauges[key] for key in read],
            "piezometers": [found.piezometers[key] for key in tips],
            "no_load": not (zone.dates() or zone.riprap or loaded & {*own, *read, ""}),
        }
        for zone, own, read, tips in zip(zones, plates, gauges, piezometers, strict=True)
    ]
    joined = [name_key(name) for entry in settings.plates for name in entry.other_names]
    placed = {*chain(*plates, *gauges, *piezometers), *joined}
    strays = {
        kind: [name for key, name in known.items() if key not in placed]
        for kind, known in found.kinds.items()
    }
    return visit.page("zones.html", cards=cards, strays=strays)


def propose(visit: Visit) -> str:
    """Add the proposed zones that overlap none of the project's."""
    file, found = visit.file, _instruments(visit)
    zones = file.project.settings.zones if file.given.get("zones") else ()
    placed = set(chain(*matching_keys(found.plates, [zone.plates for zone in zones])))
    proposed = propose_zones(found)
    members = matching_keys(found.plates, [tuple(zone["plates"]) for zone in proposed])
    taken = {name_key(zone.name) for zone in zones}
    new = [
        zone
        for zone, own in zip(proposed, members, strict=True)
        if placed.isdisjoint(own) and name_key(zone["name"]) not in taken
    ]
    visit.save(with_zones(file, new))
    return "/zones"


def move(visit: Visit) -> str:
    names, target = visit.given.getlist("name"), None if visit.text("out") else visit.text("target")
    visit.save(regrouped(visit.file, _instruments(visit), names, target))
    return "/zones"


def _instruments(visit: Visit) -> Instruments:
    return Instruments.of(file_views(visit.file.project))
