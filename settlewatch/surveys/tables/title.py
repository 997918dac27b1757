"""What a title block, a sheet's name and a file's name say about a table."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from settlewatch.language import tr
from settlewatch.names import name_key, tidy_name
from settlewatch.surveys.dates import find_dates
from settlewatch.surveys.headings import LOADS, Heading, looks_like_name, read_heading
from settlewatch.surveys.source import Source
from settlewatch.surveys.tables.grid import Kind, kind_of
from settlewatch.surveys.words import find_words

_UNNAMED_SHEET = (
    r"(sheet|table|tabelle|blad|hoja|planilha|folha|plan|feuil|page|chart|"
    r"工作表|表|시트|シート) ?\d*"
    r"( \(\d+\))?|(19|20)\d\d.{0,4}|\d+月|data"
)
_UNNAMED_FILE = r"(book|workbook|工作簿|map|libro|pasta|export|data|survey)[ _-]?\d+"
_A_REPORT = r"report|record|monitor|survey|reading|data|week ?\d|报|報|记录|观测|监测"
_A_SIZE = r"\d ?[cm]?m? ?[×x*] ?\d"
_BETWEEN_PAIRS = r"\s{2,}|[;；，\n\u3000]|, |\s(?=[\u2e80-\ud7ff]+ ?[:：])"


@dataclass(frozen=True)
class Claim:
    """What a title says that the cells hold. It is `firm` if it can mean nothing else."""

    role: str
    text: str
    firm: bool


@dataclass(frozen=True)
class Title:
    """The rows above a header. `outer` is the title that holds where this one is silent."""

    rows: list[list[str]]
    outer: "Title | None" = None

    @cached_property
    def pairs(self) -> list[tuple[str, str]]:
        """Each (label, value), with "" for the label of free text. The lowest row comes first."""
        return [pair for row in reversed(self.rows) for pair in _pairs(row)]

    def chain(self) -> Iterator["Title"]:
        """This title, then those round it."""
        title: Title | None = self
        while title:
            yield title
            title = title.outer

    @cached_property
    def plate(self) -> str:
        """The name beside a label such as "Plate No."."""
        names = [
            tidy_name(re.sub(r"\s*[(（].*", "", value) or value)
            for label, value in self.pairs
            if _is_label(label, "plate") and "benchmark" not in label.lower()
        ]
        names = [name for name in names if not re.search(_A_SIZE, name)]
        # "测点位置: 路中" may stand before the plate's number.
        return min(names, key=lambda name: not looks_like_name(name), default="")

    @cached_property
    def names(self) -> list[str]:
        """Names in free text, which may be the plate's, or a zone's or a contract's."""
        names = []
        for text in (value for label, value in self.pairs if not label):
            words = read_heading(text).meanings
            alone = re.fullmatch(r"[A-Za-z]{1,4}[-_]?\d[\w.+-]*", text, re.A)
            about_one = words & {"settlement", "plate"} and "zone" not in words
            if alone or about_one or (not words and _mentions_plate(text)):
                names.append(text if alone else name_in(text))
        names += [name_in(value) for label, value in self.pairs if _is_label(label, "number")]
        return [name for name in names if re.search("[A-Za-z测点#]", name)]

    @cached_property
    def dates(self) -> list[str]:
        """The survey's date: not that of the installation, the last survey or the printing."""
        labelled, free = list[str](), list[str]()
        for label, value in self.pairs:
            heading = read_heading(label or value)
            found = [value] if kind_of(value) == Kind.DATE else find_dates(value)
            if label and heading.role in ("date", "time") and not heading.rest:
                labelled += found or re.findall(r"^\d{5,8}$", value)
            elif not label and not (heading.role == "other" and not _is_report(heading)):
                free += found
        return labelled or free

    @cached_property
    def claims(self) -> list[Claim]:
        """What each line of free text says that the cells hold."""
        units = [value for label, value in self.pairs if read_heading(label).role == "unit"]
        found = [claim_in(value) for label, value in self.pairs if not label]
        found += [
            claim_in(unit) for unit in units if read_heading(unit).unit == "rate" and len(unit) < 9
        ]
        return [claim for claim in found if claim]

    @cached_property
    def units(self) -> set[str]:
        """The units named for the table as a whole."""
        units = set()
        for label, value in self.pairs:
            if read_heading(label).role == "unit":
                listed = re.findall(r"(?<![a-z])(?:mm|cm|m|kpa)(?![a-z/])", value.lower())
                units |= {read_heading(f"({word})").unit for word in listed or [value]}
            elif not label and not re.search(r"\d ?(mm|cm|m|kpa)\b", value, re.I):
                units.add(read_heading(value).unit)
        return {
            unit
            for unit in units
            if unit in ("mm", "cm", "m", "kPa", "MPa", "psi", "mbar", "ft", "in", "0.1mm", "0.01mm")
        }

    @cached_property
    def lines(self) -> list[str]:
        """The rows that hold one text and nothing else, as a table's caption does."""
        cells = ({cell for cell in row if cell} for row in self.rows)
        return [texts.pop() for texts in cells if len(texts) == 1]


def claim_in(text: str) -> Claim | None:
    """What a line such as "Zone A: cumulative settlement (mm)" says that the cells hold."""
    heading = read_heading(text)
    words, settles = heading.meanings, "settlement" in heading.meanings
    if "rate" in words:
        # "Alarm rate 10 mm/d" is a note.
        return None if re.search(r"\d ?mm", text) else Claim("rate", text, True)
    if "foreign" in words and not (settles and heading.rest):
        return Claim("other", text, not heading.rest or settles)
    partial = words & {"increment", "previous"} or (
        "cumulative" not in words
        and words & {"current", "change", "period"}
        and not re.search(_A_REPORT, text, re.I)
    )
    if partial and (settles or (not heading.rest and "level" not in words) or "沉降" in text):
        return Claim("increment", text, True)
    if settles and "other" in words and not _is_report(heading) and not heading.rest:
        return Claim("other", text, True)
    if settles and "level" not in words:
        return Claim("settlement", text, "cumulative" in words)
    role = "level" if settles else Heading(meanings=words - {"other", "zone", "date"}).role
    if role in ("settlement", "level", "rod_top", *LOADS):
        plain = not settles and not heading.rest and "zone" not in words
        return Claim(role, text, plain or role == "settlement")
    return None


def plate_of(title: Title, source: Source, for_load: bool = False) -> str:
    """The plate of a table that has no column of names."""
    if stated := next((outer.plate for outer in title.chain() if outer.plate), ""):
        if not title.outer:
            _refuse_stale_title(stated, source)
        return next((name for name in title.names if not title.plate), stated)
    if source.options.plate:
        return tidy_name(source.options.plate)
    sheet = "" if re.fullmatch(_UNNAMED_SHEET, source.sheet.strip(), re.I) else source.sheet
    in_title = [name for outer in title.chain() for name in outer.names]
    outside = [
        name_in(sheet),
        "" if re.fullmatch(_UNNAMED_FILE, source.stem, re.I) else name_in(source.stem),
    ]
    # Among several tables on a sheet, only the title can tell one plate from the next.
    # Sheets 1, 2, 3 are only numbered.
    title_first = title.outer or sheet.strip().isdigit()
    named = [name for name in (in_title + outside if title_first else outside + in_title) if name]
    if for_load:
        return named[0] if named else ""
    whole = [tidy_name(sheet)] if sheet and not read_heading(sheet).meanings else []
    names = [*named, *whole, source.stem, *source.stem.split(), *source.stem.split("_")]
    return next(filter(source.is_plate, names), names[0]) if source.is_plate else names[0]


def _refuse_stale_title(stated: str, source: Source) -> None:
    """A sheet copied for the next plate often keeps the last one's title."""
    outside = sheet_plate(source.sheet or source.stem)
    one, other = (re.split(r"0*(\d+)", name_key(name)) for name in (stated, outside))
    if one != other and one[::2] == other[::2] and one[0]:
        raise source.error(
            tr(
                "it is named {outside}, and its title says {stated}. Correct one of them.",
                outside=outside,
                stated=stated,
            )
        )


def sheet_plate(sheet: str) -> str:
    """The plate that a sheet is named after, or ""."""
    return "" if re.fullmatch(_UNNAMED_SHEET, sheet.strip(), re.I) else name_in(sheet)


def name_in(text: str) -> str:
    """The one plate-like name in a phrase such as "Settlement plot for SP-1", or ""."""
    heading = read_heading(text)
    rest = heading.rest.strip(" _-")
    if not heading.meanings and not heading.date and re.fullmatch(r"\S+( \d[\d.]*)?", heading.text):
        rest = heading.text if not heading.unit else rest
    elif not re.fullmatch(r"\S+ \d[\d.]*", rest):
        numbered = [word for word in rest.split() if re.search(r"\d", word)]
        numbered = [word for word in numbered if not re.fullmatch(r"(19|20)\d\d|v\d", word)]
        rest = numbered[0] if len(numbered) == 1 else ""
    return rest if looks_like_name(rest) else ""


def _is_label(text: str, role: str) -> bool:
    heading = read_heading(text)
    return heading.role == role and not heading.rest


def _mentions_plate(text: str) -> bool:
    return any(word.meaning == "plate" for word in find_words(text.lower()))


def _is_report(heading: Heading) -> bool:
    return "date" not in heading.meanings and bool(re.search(_A_REPORT, heading.text, re.I))


def _pairs(row: list[str]) -> Iterator[tuple[str, str]]:
    cells = [cell for i, cell in enumerate(row) if cell and (not i or cell != row[i - 1])]
    parts = [part.strip() for cell in cells for part in re.split(_BETWEEN_PAIRS, cell[:500])]
    parts = [part.lstrip("# ") for part in parts if part]
    while parts:
        part = parts.pop(0)
        label, *value = (
            [part]
            if kind_of(part) == Kind.DATE
            else re.split(r"(?<!\d\d)[:：]|[:：](?!\d\d)", part, maxsplit=1)
        )
        heading = read_heading(label)
        is_label = heading.role in ("plate", "date", "time", "unit", "other") and not heading.date
        if value and value[0].strip():
            yield label, value[0].strip()
            if not is_label and not (heading.role == "remark" or heading.meanings & {"number"}):
                yield "", part
        elif parts and (
            value
            or (is_label and not heading.rest and not heading.unit)
            or (
                kind_of(parts[0]) == Kind.DATE
                and "settlement" not in heading.meanings
                and not heading.date
            )
        ):
            yield label, parts.pop(0)
        else:
            yield "", part
