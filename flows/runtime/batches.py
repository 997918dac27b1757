"""How much work goes into one task. Results do not depend on it.

A Prefect task costs about as much as fitting ten plates, so only a small site can afford one for
each plate and method.
"""

from tasks.clean import Batch
from tasks.site import Site
from tasks.step import log_counts, step

# Up to this many plates, the Prefect UI shows a task for each zone, plate and method.
SMALL_SITE_PLATES = 40
# A worker holds one batch's fits. With twice this, 20,000 plates took 3.0 GB on two cores.
NIGHT_PLATES = 250
# With a month of nights each, tasks of this size run for about ten seconds, of which Prefect takes
# half a second. Larger ones would leave a core idle for longer at the end.
REPLAY_PLATES = 100


@step("split into batches", large=True)
def batches(site: Site, plates: int = NIGHT_PLATES) -> list[Batch]:
    """Runs of whole zones with about this many plates. A zone's plates inform each other."""
    if site.plate_count <= SMALL_SITE_PLATES:
        found = [Batch([zone], site.language, fit_plates=1) for zone in site.zones]
    else:
        found, first, count = [], 0, 0
        for end, zone in enumerate(site.zones, 1):
            count += len(zone.plates)
            if count >= plates or end == len(site.zones):
                found.append(Batch(site.zones[first:end], site.language, fit_plates=2 * plates))
                first, count = end, 0
    log_counts(zones=len(site.zones), batches=len(found))
    return found
