"""Predict: run every method on every plate, as parallel tasks."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from settlewatch import prediction
from settlewatch.language import speaking
from settlewatch.prediction import METHODS, Analysis, Fit
from settlewatch.zone import CleanedZone, Plate
from tasks.clean import BATCH_PLATES, SMALL_SITE_PLATES, zone_batches
from tasks.site import Site
from tasks.step import step
from tasks.workers import Workers


class _Job(NamedTuple):
    method: str
    label: str
    plates_by_zone: dict[int, Sequence[Plate]]


def predict(site: Site, cleaned: Sequence[CleanedZone], workers: Workers) -> list[Analysis]:
    """Each zone with its fits."""
    jobs = list(_jobs(site, cleaned))
    fits: list[dict[str, list[Fit]]] = [
        {} if zone.riprap else {method: [] for method in METHODS} for zone in site.zones
    ]
    parameters = (job._asdict() | {"language": site.language} for job in jobs)
    for job, results in zip(jobs, workers.map(fit_plates, parameters), strict=True):
        for number, zone_fits in results.items():
            fits[number][job.method] += zone_fits
    return [Analysis(*pair) for pair in zip(cleaned, fits, strict=True)]


@step("{method} {label}")
def fit_plates(
    method: str, label: str, plates_by_zone: dict[int, Sequence[Plate]], language: str
) -> dict[int, list[Fit]]:
    with speaking(language):
        return {n: prediction.predict(method, plates) for n, plates in plates_by_zone.items()}


def _jobs(site: Site, cleaned: Sequence[CleanedZone]) -> Iterator[_Job]:
    """The forecast takes whole zones. The others take single plates, or batches on a large site."""
    size = 1 if site.plate_count <= SMALL_SITE_PLATES else 2 * BATCH_PLATES
    for label, part in zone_batches(site):
        numbers = [n for n in range(part.start, part.stop) if not site.zones[n].riprap]
        plates = [(n, plate) for n in numbers for plate in cleaned[n].plates]
        for method in METHODS if plates else ():
            step_size = len(plates) if method == "forecast" else size
            for first in range(0, len(plates), step_size):
                batch = plates[first : first + step_size]
                by_zone: dict[int, list[Plate]] = {}
                for number, plate in batch:
                    by_zone.setdefault(number, []).append(plate)
                name = batch[0][1].name if len(batch) == 1 else label
                yield _Job(method, name, dict(by_zone))
