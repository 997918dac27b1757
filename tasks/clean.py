"""Clean: find each zone's load history and set its anomalous readings aside."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any

from settlewatch import zone as library
from settlewatch.language import speaking
from settlewatch.zone import CleanedZone, Zone
from tasks.site import Site
from tasks.step import step
from tasks.workers import Workers

BATCH_PLATES = 250
# Up to this many plates, the Prefect UI shows a task for each zone, plate and method.
SMALL_SITE_PLATES = 40


def clean(site: Site, night: date, workers: Workers) -> list[CleanedZone]:
    """Each zone of the site, in order, as it stood on the night."""
    return [zone for batch in workers.map(clean_zones, zone_jobs(site, night)) for zone in batch]


@step("clean {label}")
def clean_zones(label: str, zones: Sequence[Zone], night: date, language: str) -> list[CleanedZone]:
    with speaking(language):
        return [library.clean(zone, night) for zone in zones]


def zone_jobs(site: Site, night: date) -> Iterator[dict[str, Any]]:
    """The parameters of a task for each batch of zones."""
    for label, part in zone_batches(site):
        yield {"label": label, "zones": site.zones[part], "night": night, "language": site.language}


def zone_batches(site: Site, plates: int = BATCH_PLATES) -> Iterator[tuple[str, slice]]:
    """Runs of whole zones with about this many plates, each with a name for its task."""
    least = 0 if site.plate_count <= SMALL_SITE_PLATES else plates
    first = count = 0
    for last, zone in enumerate(site.zones):
        count += len(zone.plates)
        if count >= least or last == len(site.zones) - 1:
            label = zone.name if first == last else f"{site.zones[first].name} to {zone.name}"
            yield label, slice(first, last + 1)
            first, count = last + 1, 0
