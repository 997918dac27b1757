"""Ingest: read every survey file of a project."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from config.project import Project
from schemas.tables import FORMAT, FORMAT_KEY
from settlewatch.errors import SurveyError
from settlewatch.language import speaking, tr
from settlewatch.surveys import visible_names
from settlewatch.surveys.files import without_copy_mark
from settlewatch.surveys.survey import COLUMNS, PIEZOMETER_COLUMNS, Survey, Unread, no_piezometers
from tasks.piezometer_names import uses_piezometers
from tasks.publish.commit import current_files
from tasks.publish.store import Store
from tasks.step import log_counts, step
from tasks.survey_files import FileRead, find_files, read_files

LAST_READ = ".last-read.parquet"
LAST_READ_PIEZOMETERS = ".last-read-piezometers.parquet"
Row = dict[str, Any]
Reader = Callable[[Project, Sequence[str]], list[FileRead]]


@dataclass(frozen=True)
class RefusedFile:
    """A survey file, or a folder, from which nothing could be read tonight.

    Attributes:
        names: The words that can still be seen in it, among which may be names of plates.
        read_before: Its readings from an earlier night stand in for it.
    """

    names: tuple[str, ...]
    read_before: bool


@dataclass
class Ingested:
    """Every row read, with its `file`, and what could not be read.

    Attributes:
        refused: By the `file` of each reject whose check is "file".
        listed: The plates that a file names with no reading, each with its `file`.
        unread: The columns of numbers that were not used, each with its `file`.
        piezometers: Their daily values, each with its `file`.
    """

    rows: pd.DataFrame
    rejects: list[Row] = field(default_factory=list)
    misclosures: list[Row] = field(default_factory=list)
    hashes: dict[str, str] = field(default_factory=dict)
    refused: dict[str, RefusedFile] = field(default_factory=dict)
    listed: list[Row] = field(default_factory=list)
    unread: list[Row] = field(default_factory=list)
    piezometers: pd.DataFrame = field(default_factory=no_piezometers)


@step("ingest", retry=True)
def ingest(project: Project, reader: Reader = read_files) -> Ingested:
    """Read surveys/. A file that cannot be read is rejected, and the others go on."""
    found, read = Ingested(_joined({}, COLUMNS)), dict[str, pd.DataFrame]()
    pressures = dict[str, pd.DataFrame]()
    firsts: dict[str, list[tuple[str, Survey]]] = {}
    with speaking(project.settings.language):
        files, unreadable_folders = find_files(project)
        for file, digest, survey in [*unreadable_folders, *reader(project, files)]:
            if digest:
                found.hashes[file] = digest
            if isinstance(survey, SurveyError):
                _refuse(found, project, file, str(survey), read, pressures)
                continue
            causes = [reject.reason for reject in survey.rejects if not reject.of_piezometer]
            if survey.readings.empty and causes:
                reason = tr("{file}: nothing could be taken. {cause}", file=file, cause=causes[0])
                _refuse(found, project, file, reason, read, pressures)
            else:
                twins = firsts.setdefault(found.hashes[file], [])
                if any(_is_copy(file, survey, *twin) for twin in twins):
                    continue
                twins.append((file, survey))
                read[file] = survey.readings
            if not uses_piezometers(project.settings):
                survey = _without_piezometers(survey)
            if len(survey.piezometers):
                pressures[file] = survey.piezometers
            source = {"file": file}
            found.rejects += [asdict(r) | source | {"check": "unreadable"} for r in survey.rejects]
            found.listed += [asdict(entry) | source for entry in survey.listed]
            found.unread += [asdict(column) | source for column in survey.unread]
            found.misclosures += [asdict(line) | source for line in survey.misclosures]
    found.rows, found.piezometers = _joined(read, COLUMNS), _joined(pressures, PIEZOMETER_COLUMNS)
    log_counts(
        files=len(files),
        refused=len(found.refused),
        rows=len(found.rows),
        unreadable_rows=len(found.rejects) - len(found.refused),
    )
    return found


def last_read_bytes(rows: pd.DataFrame) -> bytes:
    """The rows as read, kept so that a file caught half copied does not lose its plates."""
    table, sink = pa.Table.from_pandas(rows, preserve_index=False), pa.BufferOutputStream()
    pq.write_table(table.replace_schema_metadata({FORMAT_KEY: str(FORMAT)}), sink)
    return bytes(sink.getvalue())


def _joined(by_file: dict[str, pd.DataFrame], columns: dict[str, str]) -> pd.DataFrame:
    frames = {file: rows for file, rows in sorted(by_file.items()) if len(rows)}
    no_rows = pd.DataFrame(columns=list(columns)).astype(columns)
    rows = pd.concat([no_rows, *frames.values()], ignore_index=True)
    owner = np.repeat(np.arange(len(frames)), [len(rows) for rows in frames.values()] or 0)
    return rows.assign(file=pd.array(list(frames), dtype="str").take(owner))


def _without_piezometers(survey: Survey) -> Survey:
    """In a project that has none, they are named as not read, and raise no alert."""
    rejects = [reject for reject in survey.rejects if reject.of_piezometer]
    if survey.piezometers.empty and not rejects:
        return survey
    names = [*zip(survey.piezometers["sheet"], survey.piezometers["piezometer"], strict=True)]
    names += [(reject.sheet, reject.plate) for reject in rejects]
    reason = tr("It is a piezometer, and no zone in project.toml has piezometers.")
    return replace(
        survey,
        rejects=tuple(reject for reject in survey.rejects if not reject.of_piezometer),
        unread=(*survey.unread, *(Unread(*name, reason) for name in dict.fromkeys(names))),
        piezometers=no_piezometers(),
    )


def _is_copy(file: str, survey: Survey, twin: str, twin_survey: Survey) -> bool:
    """Equal bytes are not enough: a file's name may give its plate or its date."""
    stem, twin_stem = Path(file).stem, Path(twin).stem
    if stem != twin_stem and without_copy_mark(stem) == without_copy_mark(twin_stem):
        return True
    same_plates = survey.readings.equals(twin_survey.readings)
    return same_plates and survey.piezometers.equals(twin_survey.piezometers)


def _refuse(
    found: Ingested,
    project: Project,
    file: str,
    reason: str,
    read: dict[str, pd.DataFrame],
    pressures: dict[str, pd.DataFrame],
) -> None:
    """Reject a whole file or folder, and add what was last read in it to `read` and `pressures`."""
    earlier, earlier_pressures = _last_read(project, file, LAST_READ, COLUMNS), {}
    if uses_piezometers(project.settings):
        earlier_pressures = _last_read(project, file, LAST_READ_PIEZOMETERS, PIEZOMETER_COLUMNS)
    read |= earlier
    pressures |= earlier_pressures
    if read_before := bool(earlier or earlier_pressures):
        reason += " " + tr("Until it can be read again, its earlier readings still stand.")
    options = project.settings.source_of(file.removeprefix("surveys/"))
    found.refused[file] = RefusedFile(visible_names(project.folder / file, options), read_before)
    found.rejects.append({"file": file, "check": "file", "reason": reason})


def _last_read(
    project: Project, path: str, kept_as: str, columns: dict[str, str]
) -> dict[str, pd.DataFrame]:
    within = (pc.field("file") == path) | pc.starts_with(pc.field("file"), f"{path}/")
    with suppress(OSError, pa.ArrowInvalid):
        for kept in current_files(Store(project.folder).folder, kept_as):
            by_file = pq.read_table(kept, filters=within).to_pandas().groupby("file")
            return {str(file): rows[list(columns)].astype(columns) for file, rows in by_file}
    return {}
