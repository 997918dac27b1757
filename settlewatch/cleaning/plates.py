"""A plate before and after cleaning."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from settlewatch.cleaning.answers import Answer
from settlewatch.days import Floats
from settlewatch.record import Record


@dataclass(frozen=True)
class RawPlate:
    """A plate's readings as read, in time order. A day repeats where readings conflict.

    Attributes:
        settlement_mm: In the file's own sign unless `sign_known`. NaN where a level was read.
        level_m: NaN where a settlement was read.
        source: A number for the file that each reading came from.
        event: What the surveyor logged: "" or one of `surveys.survey.EVENTS`.
        row_id: Each reading's label in the table that it came from, which has its file and row.
    """

    name: str
    days: Floats
    settlement_mm: Floats
    level_m: Floats
    sign_known: NDArray[np.bool_]
    source: NDArray[np.int64]
    event: NDArray[np.object_]
    row_id: NDArray[np.intp]


@dataclass(frozen=True)
class CleanPlate:
    """The same rows, made continuous and positive downward.

    Attributes:
        flag: "" where the reading is used, else why it is left out.
        offset_mm: What corrections added to each reading.
        record: The readings that are used, as one mean for each day.
        noise_mm: Standard deviation of one reading.
        record_noise_mm: The same for each value of `record`: more where surveys were rougher.
    """

    name: str
    row_id: NDArray[np.intp]
    days: Floats
    settlement_mm: Floats
    flag: NDArray[np.object_]
    offset_mm: Floats
    record: Record
    noise_mm: float
    record_noise_mm: Floats


@dataclass(frozen=True)
class Finding:
    """Something that cleaning did or saw, which the engineer should know.

    Attributes:
        kind: Such as `rod_extension`, `benchmark_shift`, `stuck` or `sudden_drop`.
        plate: "" where it concerns a whole survey.
        day: When it happened. With kind and plate, this identifies it from night to night.
        alert: It raises one `data_problem` alert.
        blocks: The zone cannot be judged while it stands.
        answers: What the engineer can say to it. `clean_zone` adds them to the message.
    """

    kind: str
    plate: str
    day: float
    message: str
    size_mm: float | None = None
    alert: bool = False
    blocks: bool = False
    answers: tuple[Answer, ...] = ()


@dataclass(frozen=True)
class CleaningResult:
    """A zone's plates, in the order given, and what was found."""

    plates: tuple[CleanPlate, ...]
    findings: tuple[Finding, ...]
