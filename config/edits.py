"""Change project.toml, keeping its comments and order, and never over an editor's change."""

import codecs
import hashlib
import os
import threading
import tomllib
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Self

from pydantic import ValidationError

from config.document import Document
from config.project import Project, ProjectSettings
from config.toml_file import explain, load_toml
from settlewatch.errors import InputError
from settlewatch.language import tr
from settlewatch.names import name_key

Edit = Callable[[Document], None]
_saving = threading.Lock()


class ChangedMeanwhile(InputError):
    """project.toml is no longer what an edit was made to."""

    def __init__(self) -> None:
        super().__init__(
            tr(
                "project.toml was changed meanwhile, so nothing was saved. Load the page again, "
                "and repeat your change."
            )
        )


@dataclass(frozen=True)
class ProjectFile:
    """A project.toml as it was read, or as edits would leave it. It may not exist yet.

    Attributes:
        stored: The bytes on disk when it was read.
    """

    folder: Path
    stored: bytes
    text: str

    @classmethod
    def read(cls, folder: Path) -> Self:
        """Raises InputError if the file is not TOML."""
        stored = _bytes(folder / "project.toml")
        try:
            text = stored.decode(_encoding(stored)).replace("\r\n", "\n")
            tomllib.loads(text)
        except ValueError:
            load_toml(folder / "project.toml", ProjectSettings)  # says what is wrong, and where
            raise ChangedMeanwhile from None
        return cls(folder, stored, text)

    @property
    def version(self) -> str:
        """A form carries this, to show which file it was filled in from."""
        return hashlib.sha256(self.stored).hexdigest()[:16]

    @cached_property
    def given(self) -> dict[str, Any]:
        """The keys that the file sets, unchecked."""
        return tomllib.loads(self.text)

    @cached_property
    def is_draft(self) -> bool:
        """True while it cannot be run, for want of zones or of criteria."""
        try:
            ProjectSettings.model_validate(self.given)
        except ValidationError:
            return True
        return False

    @cached_property
    def project(self) -> Project:
        """The checked settings. A draft has stand-ins for what it lacks, and must not be judged.

        Raises:
            InputError: With a line for each wrong key.
        """
        given = self.given
        if self.is_draft and isinstance(criteria := given.get("criteria", {}), dict):
            zones = given.get("zones") or [{"name": "*", "plates": ["*"]}]
            given = given | {"zones": zones, "criteria": {"max_residual_mm": 1} | criteria}
        try:
            return Project(self.folder, ProjectSettings.model_validate(given))
        except ValidationError as error:
            lines = explain(error, ProjectSettings)
            raise InputError("\n".join(f"project.toml: {line}" for line in lines)) from None

    def zone_index(self, name: str) -> int:
        """The place of a zone among `[[zones]]`."""
        for index, zone in enumerate(self.given.get("zones", ())):
            if name_key(zone["name"]) == name_key(name):
                return index
        raise InputError(tr('There is no zone "{zone}".', zone=name))

    def edited(self, edit: Edit) -> Self:
        """The file after an edit, checked but not saved. Only a draft may stay a draft.

        Raises:
            InputError: The edit would leave the file wrong.
        """
        document = Document(self.text)
        edit(document)
        after = type(self)(self.folder, self.stored, str(document))
        try:
            if after.project and after.is_draft and not self.is_draft:
                raise no_criterion()
        except tomllib.TOMLDecodeError as error:
            raise InputError(
                tr(
                    "project.toml is laid out so that this change must be made in an editor: "
                    "{cause}.",
                    cause=error,
                )
            ) from None
        return after

    def save(self) -> None:
        """Write it in one step, in the encoding and line ends that it had.

        Raises:
            ChangedMeanwhile: The file is no longer as it was read.
        """
        text = self.text.replace("\n", "\r\n") if b"\r" in self.stored else self.text
        path = (self.folder / "project.toml").resolve()
        partial = path.with_name(f".{path.name}.{os.getpid()}.partial")
        path.parent.mkdir(parents=True, exist_ok=True)
        with _saving:
            try:
                with partial.open("wb") as file:
                    file.write(text.encode(_encoding(self.stored)))
                    file.flush()
                    os.fsync(file.fileno())
                if path.exists():
                    partial.chmod(path.stat().st_mode | 0o200)
                if _bytes(path) != self.stored:
                    raise ChangedMeanwhile
                partial.replace(path)
            except OSError as error:
                error.filename = str(path)  # the one to close, not the hidden one
                raise
            finally:
                partial.unlink(missing_ok=True)


def no_criterion() -> InputError:
    return InputError(
        tr(
            "Give a degree of consolidation or a residual settlement. Time and rate alone cannot "
            "show that a zone is done."
        )
    )


def _bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except FileNotFoundError:
        return b""


def _encoding(stored: bytes) -> str:
    """Notepad and PowerShell add byte-order marks."""
    if stored.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    return "utf-8-sig" if stored.startswith(codecs.BOM_UTF8) else "utf-8"
