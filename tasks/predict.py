"""Predict: fit the textbook methods to each plate, and the forecast to each zone."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from settlewatch.errors import NoFit
from settlewatch.language import speaking
from settlewatch.prediction import Fitted, Fitting, fittings
from tasks.clean import Cleaned
from tasks.step import log_counts, step


@dataclass(frozen=True)
class Share:
    """What one task is to fit, all by one method."""

    label: str
    fittings: Sequence[Fitting]


def shares(cleaned: Cleaned, method: str) -> Iterator[Share]:
    """Divide one method's work on a batch among tasks, which can run in any order."""
    batch = cleaned.batch
    zones = zip(batch.zones, cleaned.zones, strict=True)
    due = [fitting for zone, clean_zone in zones for fitting in fittings(zone, clean_zone, method)]
    for first in range(0, len(due), batch.fit_plates):
        own = due[first : first + batch.fit_plates]
        alone = len(own) == len(own[0].plates) == 1
        yield Share(f"{method} {own[0].plates[0].name if alone else batch.label}", own)


@step("{share.label}")
def predict(cleaned: Cleaned, share: Share) -> tuple[Fitted, ...]:
    with speaking(cleaned.batch.language):
        done = tuple(fitting.run() for fitting in share.fittings)
    refused = [isinstance(fit, NoFit) for fitted in done for fit in fitted.fits]
    log_counts(plates=len(refused), fitted=refused.count(False), without_a_fit=sum(refused))
    return done
