"""Text files: commas, semicolons, tabs, bars or blanks between the fields."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from settlewatch.language import tr
from settlewatch.surveys import limits
from settlewatch.surveys.decoding import to_utf8
from settlewatch.surveys.source import Source
from settlewatch.surveys.tables.grid import Grid, Indices, Kind, classify, encode, kind_of

_SEPARATORS = ("\t", ";", ",", "|", "，", "  ", " ")
_CELLS_AT_ONCE = 200_000


def text_grid(data: bytes, source: Source) -> Grid:
    """The cells of a text file."""
    data, guessed = to_utf8(data, source)
    # A copy that stopped half way may have had its full length reserved, in zeros.
    data = data.rstrip(b"\0\x1a")
    head = data[: 1 << 16].decode("utf-8", "ignore")
    _refuse_other_content(head, source)
    limits.check_lines(data, source.shown_as)
    line_ends = max(data.count(b"\n"), data.count(b"\r"))
    limits.check_shape(line_ends, 1, limits.MAX_TEXT_CELLS, source.shown_as)
    separator = _separator(head)
    chunks, widths = _fields(data, separator, source)
    limits.check_shape(len(widths), widths.max(), limits.MAX_TEXT_CELLS, source.shown_as)
    codes, texts = encode(chunks, widths)
    return Grid(
        codes,
        texts,
        *classify(texts),
        widths=widths,
        separator=separator,
        cut_short=not data.endswith((b"\n", b"\r", b'"')),
        encoding_guessed=guessed,
    )


def text_rows(text: str) -> Iterator[list[str]]:
    """Each line's fields, with no check that they make a table."""
    separator = _separator(text[: 1 << 16])
    if separator.startswith(" "):
        text = re.sub(r"[;|]|,(?!\d)", separator, text)
    return ([cell.strip() for cell in _split(line, separator)] for line in text.splitlines())


def is_markup(head: str) -> bool:
    """Whether a text is a web page or XML."""
    start = r"\s*(<(\?xml|!|html|head|meta|body|style|table|div)|MIME-Version)"
    return re.match(start, head, re.I) is not None


def is_binary(head: str) -> bool:
    """Whether decoded bytes are no text at all."""
    return len(re.findall("[\x01-\x08\x0e-\x19]", head)) > max(len(head) / 100, 3)


def _fields(data: bytes, separator: str, source: Source) -> tuple[list[object], Indices]:
    """Every field in order, as Arrow arrays, and how many stand on each row."""
    if b'"' not in data and separator[0] != " " and data.count(b"\r") == data.count(b"\r\n"):
        limits.check_cells(
            1, data.count(separator.encode()), limits.MAX_TEXT_CELLS, source.shown_as
        )
        text = pa.array([data.removesuffix(b"\n")]).cast(pa.string())
        rows = pc.split_pattern(pc.split_pattern(text, "\n").flatten(), separator)
        return [rows.flatten()], pc.list_value_length(rows).to_numpy().astype(np.intp)
    try:
        return _gather(_rows(_lines(data), separator, b'"' in data), source)
    except csv.Error:
        # A stray quote would swallow the rows after it, so let no quote reach past its line.
        return _gather((_split(line, separator) for line in _lines(data)), source)


def _refuse_other_content(head: str, source: Source) -> None:
    if not head.strip():
        raise source.error(tr("it is empty. If it is still being copied, the next run reads it."))
    if is_markup(head):
        raise source.error(
            tr("it is a web page or XML, not a table. Open it in Excel and save it as .xlsx.")
        )
    if is_binary(head):
        raise source.error(
            tr("it is not a table, a workbook or a level file. Save the survey as .xlsx or .csv.")
        )


def _lines(data: bytes) -> Iterable[str]:
    return io.TextIOWrapper(io.BytesIO(data), encoding="utf-8", errors="replace", newline="")


def _rows(lines: Iterable[str], separator: str, quoted: bool) -> Iterator[list[str]]:
    if separator.startswith(" "):
        return (_split(line, separator) for line in lines)
    rows = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    return _whole_rows(rows, separator) if quoted else rows


def _whole_rows(rows: Iterator[list[str]], separator: str) -> Iterator[list[str]]:
    for row in rows:
        if any("\n" in cell and cell.count(separator) > 1 for cell in row):
            raise csv.Error
        yield row


def _split(line: str, separator: str) -> list[str]:
    if separator == "  ":
        return re.split(r"\s{2,}|\t", line.strip())
    if separator == " ":
        # A unit stays with its heading, and a time with its date.
        cells = re.findall(r'"[^"]*"|\S+(?: \([^()]*\)| \d\d?:\d\d\S*)?', line)
        return [cell.strip('"') for cell in cells]
    if '"' not in line:
        return line.split(separator)
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error:
        return [cell.strip().strip('"') or cell for cell in line.split(separator)]


def _separator(head: str) -> str:
    """The one that leaves the most lines in equal numbers of fields, and those fields whole."""
    if declared := re.match(r'"?sep=([^\w\r\n" ])', head):
        return declared[1]
    if ags := re.match(r'\s*"(?:GROUP"([,;\t])|\*\*PROJ")', head):
        return ags[1] or ","  # its groups differ in width
    lines = [line for line in re.split(r"[\r\n]+", head) if line.strip()]
    lines = lines[:-1] if len(head) > 60_000 and len(lines) > 1 else lines
    lines = lines[:: max(len(lines) // 24, 1)]

    def score(separator: str) -> float:
        rows = [_split(line, separator) for line in lines if separator in line]
        widths = Counter(len(row) for row in rows if len(row) > 1)
        if not widths:
            return 0
        # Commas also split "1;12,5;3,2" evenly, but leave another separator inside the fields.
        broken = sum(any(";" in cell or "\t" in cell for cell in row[:9]) for row in rows)
        if separator == ",":
            broken += sum(any(map(_holds_several, row[:2])) for row in rows if " " in row[0])
        whole = (len(rows) + max(widths.values())) / 2 - 0.6 * min(broken, len(rows))
        return whole * (0.5 if separator.startswith(" ") else 1)

    present = [separator for separator in _SEPARATORS if separator in head] or [","]
    return max(present, key=score) if len(present) > 1 else present[0]


def _holds_several(cell: str) -> bool:
    parts = cell.split()
    return (
        kind_of(cell.strip()) == Kind.TEXT
        and len(parts) > 1
        and (len(parts) > 2 or kind_of(parts[0]) == Kind.DATE)
        and parts[-1].lstrip("-").isdigit()
        and any(kind_of(p) == Kind.DATE for p in parts)
    )


def _gather(rows: Iterable[list[str]], source: Source) -> tuple[list[object], Indices]:
    chunks: list[object] = []
    cells: list[str] = []
    widths: list[int] = []
    for row in rows:
        cells += row
        widths.append(len(row))
        if len(cells) > _CELLS_AT_ONCE:
            limits.check_shape(len(widths), len(row), limits.MAX_TEXT_CELLS, source.shown_as)
            chunks.append(pa.array(cells, pa.string()))
            cells = []
    return [*chunks, pa.array(cells, pa.string())] if cells else chunks, np.array(widths, np.intp)
