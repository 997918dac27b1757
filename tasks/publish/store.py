"""The results folder: its tables, its small state files and its lock."""

import json
import logging
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from datetime import date
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from schemas.tables import FORMAT, FORMAT_KEY, TABLES
from settlewatch.errors import SettlewatchError
from settlewatch.language import tr
from tasks.publish.commit import changing, current_files, recover, waiting, write_whole

LOCK_WAIT_SECONDS = 3600
STATE = "state.json"
log = logging.getLogger("settlewatch")


class StoreError(SettlewatchError):
    """The results cannot be read or written."""


class DamagedFile(StoreError):
    """One file of the results is not what its name says."""


class Store:
    """The `results` folder of a project. Reading needs no lock; writing does."""

    def __init__(self, project_folder: Path) -> None:
        self.folder = project_folder / "results"

    @contextmanager
    def locked(self, wait_seconds: float = LOCK_WAIT_SECONDS) -> Iterator[None]:
        """Be the only writer. The system frees the lock when its holder dies."""
        from filelock import FileLock, Timeout

        self.folder.mkdir(exist_ok=True)
        lock = FileLock(self.folder / ".lock")
        try:
            try:
                lock.acquire(timeout=0)
            except Timeout:
                log.warning("Waiting for another run on %s to finish.", self.folder.parent)
                lock.acquire(timeout=wait_seconds)
        except Timeout:
            raise StoreError(
                f"Another run is still working on {self.folder.parent}. Let it finish, or stop it."
            ) from None
        try:
            self.check_format()
            recover(self.folder)
            yield
        finally:
            lock.release()

    def check_format(self) -> None:
        """Refuse results that a later release wrote.

        A file that is damaged or in use must not stop a run before it has had the chance to warn.
        """
        with suppress(OSError, DamagedFile):
            self.read_json(STATE)
        for name in TABLES:
            for file in self._files(name)[-1:]:
                with suppress(OSError, DamagedFile):
                    self._open(file).close()

    def read(self, name: str, columns: list[str] | None = None) -> pa.Table:
        """A whole table."""
        return self._read(name, self._files(name), columns)

    def read_night(self, name: str, night: date, columns: list[str] | None = None) -> pa.Table:
        """One night of a nightly table, at a cost that does not grow with the years."""
        files = [file for file in self._files(name) if file.name == _month_file(night)]
        table = self._read(name, files, columns and list(dict.fromkeys(["as_of", *columns])))
        return table.filter(pc.equal(table["as_of"], night))

    def latest_night(self) -> date | None:
        for file in reversed(self._files("zones")):
            if night := pc.max(self._read("zones", [file], ["as_of"])["as_of"]).as_py():
                return date.fromordinal(night.toordinal())
        return None

    def read_json(self, name: str) -> dict[str, Any]:
        """A state file, or {} if there is none yet."""
        for file in current_files(self.folder, name):
            try:
                content: dict[str, Any] = json.loads(file.read_bytes())
            except ValueError:
                raise _damaged(file) from None
            _check_version(content.get("format", FORMAT), file)
            return content
        return {}

    def unreplaced(self) -> list[str]:
        """A sentence for each file that other programs see as it was before the last commit."""
        return [
            tr(
                "{file} could not be replaced, so other programs still see an earlier night in "
                "it. Close it, and check that it is not read-only. The next run will replace it.",
                file=file,
            )
            for file in waiting(self.folder)
        ]

    def write_json(self, name: str, content: Mapping[str, Any]) -> None:
        write_whole(self.folder / name, json_bytes(content))

    def commit(
        self,
        tables: Mapping[str, pa.Table],
        files: Mapping[str, bytes],
        nights: frozenset[date] = frozenset(),
        drop_after: date = date.max,
    ) -> None:
        """Replace these nights of the nightly tables, and the other tables and files whole."""
        with changing(self.folder) as staging:
            for name, table in TABLES.items():
                if table.nightly and name in tables:
                    parts = self._months(name, tables[name], nights, drop_after)
                elif name in tables or not self._files(name):
                    # Every table opens from the first commit on, if only empty.
                    parts = iter([("all.parquet", tables.get(name, table.schema.empty_table()))])
                else:
                    continue
                (staging / name).mkdir()
                for file, rows in parts:
                    rows = rows.replace_schema_metadata(table.schema.metadata)
                    pq.write_table(rows, staging / name / file, compression="zstd")
            for file, content in files.items():
                (staging / file).parent.mkdir(exist_ok=True)
                (staging / file).write_bytes(content)

    def _months(
        self, name: str, new: pa.Table, nights: frozenset[date], drop_after: date
    ) -> Iterator[tuple[str, pa.Table]]:
        stored = {file.name: file for file in self._files(name) if file.name != "all.parquet"}
        later = {month for month in stored if month >= _month_file(drop_after)}
        for month in sorted({_month_file(night) for night in nights} | later):
            dates = pa.array([n for n in nights if _month_file(n) == month], pa.date32())
            old = self._read(name, [stored[month]] if month in stored else [])
            kept = old.filter(~pc.field("as_of").isin(dates) & (pc.field("as_of") <= drop_after))
            added = new.filter(pc.field("as_of").isin(dates))
            yield month, pa.concat_tables([kept, added]).sort_by("as_of")

    def _files(self, name: str) -> list[Path]:
        return current_files(self.folder, f"{name}/[!._]*.parquet")

    def _read(self, name: str, files: list[Path], columns: list[str] | None = None) -> pa.Table:
        schema = TABLES[name].schema
        parts = [schema.empty_table().select(columns or schema.names)]
        for file in files:
            with self._open(file) as opened:
                parts.append(opened.read(columns))
        return pa.concat_tables(parts, promote_options="default")

    def _open(self, file: Path) -> pq.ParquetFile:
        try:
            opened = pq.ParquetFile(file)
        except (pa.ArrowInvalid, OSError) as error:
            if number := getattr(error, "errno", None):  # Arrow leaves out the file's name
                raise OSError(number, os.strerror(number), str(file)) from None
            raise _damaged(file) from None
        _check_version(int((opened.schema_arrow.metadata or {}).get(FORMAT_KEY, FORMAT)), file)
        return opened


def json_bytes(content: Mapping[str, Any]) -> bytes:
    return json.dumps({**content, "format": FORMAT}, indent=1, default=str).encode()


def _month_file(night: date) -> str:
    return f"{night.year:04}-{night.month:02}.parquet"


def _check_version(version: int, file: Path) -> None:
    if version > FORMAT:
        raise StoreError(
            f"{file} is in results format {version}, and this Settlewatch knows only up to "
            f"{FORMAT}. Upgrade Settlewatch. Nothing was changed."
        )


def _damaged(file: Path) -> DamagedFile:
    return DamagedFile(
        f"{file} is damaged. Restore it from a backup, or move it out of the results folder "
        "and run `settlewatch backfill --force` to work the nights out again."
    )
