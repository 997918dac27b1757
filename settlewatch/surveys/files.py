"""Which files are worth reading, and what to say of one that will not open."""

import os
import re
from pathlib import Path

from settlewatch.errors import SurveyError
from settlewatch.language import tr

_UNFINISHED = ".part .partial .crdownload .download .filepart .tmp .temp .bak .swp .lock .xlk"
_OTHER_KINDS = (
    ".pdf .doc .docx .odt .rtf .wps .ppt .pptx .md .rst .jpg .jpeg .png .gif .bmp .tif .tiff "
    ".heic .webp .svg .mp4 .mov .avi .dwg .dxf .dgn .dwl .dwl2 .kml .kmz .lnk .url .exe .dll "
    ".bat .py .toml .ini .db"
)
_PASSED_OVER = frozenset(f"{_UNFINISHED} {_OTHER_KINDS}".split())
_NOTES = frozenset({"readme", "read me", "license", "licence", "说明", "leesmij", "leeme"})
_COPY_MARK = re.compile(
    r"(\s*\(\d+\)|[\s_-]*((?<![a-z])(copy|kopie|copia|cópia)|副本|복사본|コピー)( \d+)?)+$", re.I
)


def is_survey_file(path: str | os.PathLike[str]) -> bool:
    """False for lock, hidden and half-downloaded files, and for documents, photos and drawings.

    Anything else counts, so that a survey in an unknown format is refused and not overlooked.
    """
    file = Path(Path(path).name.lower())
    return not (
        file.name.startswith(("~", "."))
        or file.name.endswith("~")
        or file.suffix in _PASSED_OVER
        or (file.stem in _NOTES and file.suffix in ("", ".txt"))
    )


def without_copy_mark(stem: str) -> str:
    """A file's stem without the " (2)" or " - Copy" that copying it added."""
    return _COPY_MARK.sub("", stem) or stem


def cannot_open(file: str, error: OSError) -> SurveyError:
    return SurveyError(
        tr(
            "{file} cannot be opened: {cause}. Close it in other programs, and check that "
            "this account may read it.",
            file=file,
            cause=error.strerror,
        )
    )
