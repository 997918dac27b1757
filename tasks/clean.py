"""Clean: find each zone's load history and set its anomalous readings aside."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from settlewatch import zone as library
from settlewatch.language import speaking
from settlewatch.zone import CleanedZone, Zone
from tasks.step import log_counts, step


class Batch:
    """Zones that go through the steps together. `fit_plates` is the most for one predicting task.

    Not a dataclass, which Prefect would search reading by reading in a worker process.
    """

    def __init__(self, zones: Sequence[Zone], language: str, fit_plates: int) -> None:
        self.zones, self.language, self.fit_plates = zones, language, fit_plates
        self.label = zones[0].name if len(zones) == 1 else f"{zones[0].name} to {zones[-1].name}"


@dataclass(frozen=True)
class Cleaned:
    """Each zone of a batch, in order, as it stood on the night."""

    batch: Batch
    night: date
    zones: tuple[CleanedZone, ...]


@step("clean {batch.label}")
def clean(batch: Batch, night: date) -> Cleaned:
    with speaking(batch.language):
        zones = tuple(library.clean(zone, night) for zone in batch.zones)
    flags = [plate.clean.flag for zone in zones for plate in zone.plates]
    log_counts(
        plates=len(flags),
        readings=sum(map(len, flags)),
        flagged=sum(np.count_nonzero(flag != "") for flag in flags),
        findings=sum(len(zone.findings) for zone in zones),
    )
    return Cleaned(batch, night, zones)
