"""Ingest: read every survey file of a project."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, field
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
from settlewatch.surveys.survey import COLUMNS, Survey
from tasks.publish.commit import current_files
from tasks.publish.store import Store
from tasks.step import log_counts, step
from tasks.survey_files import FileRead, find_files, read_files

LAST_READ = ".last-read.parquet"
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
    """

    rows: pd.DataFrame
    rejects: list[Row] = field(default_factory=list)
    misclosures: list[Row] = field(default_factory=list)
    hashes: dict[str, str] = field(default_factory=dict)
    refused: dict[str, RefusedFile] = field(default_factory=dict)
    listed: list[Row] = field(default_factory=list)
    unread: list[Row] = field(default_factory=list)


@step("ingest", retry=True)
def ingest(project: Project, reader: Reader = read_files) -> Ingested:
    """Read surveys/. A file that cannot be read is rejected, and the others go on."""
    no_rows = pd.DataFrame(columns=[*COLUMNS, "file"]).astype(COLUMNS | {"file": "str"})
    found, read = Ingested(no_rows), dict[str, pd.DataFrame]()
    firsts: dict[str, list[str]] = {}
    with speaking(project.settings.language):
        files, unreadable_folders = find_files(project)
        for file, digest, survey in [*unreadable_folders, *reader(project, files)]:
            if digest:
                found.hashes[file] = digest
            if isinstance(survey, SurveyError):
                read |= _refuse(found, project, file, str(survey))
                continue
            if survey.readings.empty and survey.rejects:
                cause = survey.rejects[0].reason
                reason = tr("{file}: nothing could be taken. {cause}", file=file, cause=cause)
                read |= _refuse(found, project, file, reason)
            else:
                twins = firsts.setdefault(found.hashes[file], [])
                if any(_is_copy(file, survey, twin, read[twin]) for twin in twins):
                    continue
                twins.append(file)
                read[file] = survey.readings
            source = {"file": file}
            found.rejects += [asdict(r) | source | {"check": "unreadable"} for r in survey.rejects]
            found.listed += [asdict(entry) | source for entry in survey.listed]
            found.unread += [asdict(column) | source for column in survey.unread]
            found.misclosures += [asdict(line) | source for line in survey.misclosures]
    frames = {file: rows for file, rows in sorted(read.items()) if len(rows)}
    if frames:
        rows = pd.concat([no_rows[list(COLUMNS)], *frames.values()], ignore_index=True)
        owner = np.repeat(np.arange(len(frames)), [len(rows) for rows in frames.values()])
        found.rows = rows.assign(file=pd.array(list(frames), dtype="str").take(owner))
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


def _is_copy(file: str, survey: Survey, twin: str, twin_rows: pd.DataFrame) -> bool:
    """Equal bytes are not enough: a file's name may give its plate or its date."""
    stem, twin_stem = Path(file).stem, Path(twin).stem
    if stem != twin_stem and without_copy_mark(stem) == without_copy_mark(twin_stem):
        return True
    return survey.readings.equals(twin_rows)


def _refuse(found: Ingested, project: Project, file: str, reason: str) -> dict[str, pd.DataFrame]:
    """Reject a whole file or folder. Returns the readings last read in it, by file."""
    earlier = _last_read(project, file)
    if earlier:
        reason += " " + tr("Until it can be read again, its earlier readings still stand.")
    options = project.settings.source_of(file.removeprefix("surveys/"))
    names = visible_names(project.folder / file, options)
    found.refused[file] = RefusedFile(names, read_before=bool(earlier))
    found.rejects.append({"file": file, "check": "file", "reason": reason})
    return earlier


def _last_read(project: Project, path: str) -> dict[str, pd.DataFrame]:
    within = (pc.field("file") == path) | pc.starts_with(pc.field("file"), f"{path}/")
    with suppress(OSError, pa.ArrowInvalid):
        for kept in current_files(Store(project.folder).folder, LAST_READ):
            by_file = pq.read_table(kept, filters=within).to_pandas().groupby("file")
            return {str(file): rows[list(COLUMNS)].astype(COLUMNS) for file, rows in by_file}
    return {}
