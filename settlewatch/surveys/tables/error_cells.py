"""What calamine does not tell of a workbook: its error cells, its uncalculated formulas, its epoch.

calamine gives a blank for both kinds of cell, and refuses a whole sheet for one error that it does
not know, such as #SPILL!. So they are turned into text before it opens the workbook.
"""

import io
import re
import struct
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from olefile import OleFileIO

from settlewatch.surveys.remarks import ERROR_CELL, UNCALCULATED

# The codes of [MS-XLS] 2.5.10 and [MS-XLSB] 2.5.97.2.
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}
_ERRORS |= {42: "#N/A"}
_ANY_ERROR = "#ERROR!"

_XLSX_CELL = re.compile(
    rb"<((?:\w+:)?)c\b([^<>]*)(?<!/)>\s*(<\1f\b[^<>]*(?:/>|>[^<]*</\1f>))?\s*"
    rb"(?:<\1v\b[^<>]*(?:/>|>([^<]*)</\1v>))?\s*</\1c>"
)
_XLSX_TYPE = re.compile(rb"""\st=["'](\w+)["']""")
_XLSX_SUSPECT = re.compile(rb"""\st=["']e["']|[<:]f[\s>/]""")
_ODS_CELL = re.compile(
    rb"<table:table-cell\b([^<>]*?)(?:/>|>((?:(?!<table:table-cell).)*?)</table:table-cell>)", re.S
)
_ODS_EXTENT = re.compile(rb"""\stable:number-[\w-]+=["']\d+["']""")
_FROM_1904 = re.compile(
    rb"""workbookPr\b[^<>]*date1904=["'](?:1|true)|null-date\b[^<>]*date-value=["']1904"""
)
_XLSB_ERROR_RECORDS, _XLSB_TEXT, _XLSB_PROPERTIES = (3, 11), 6, 153
_XLS_FORMULA, _XLS_ERROR, _XLS_SHEET, _XLS_1904, _XLS_PASSWORD = 0x06, 0x205, 0x85, 0x22, 0x2F


@dataclass(frozen=True)
class Exposed:
    """A workbook for calamine to open, and what to add to that which it reads.

    Attributes:
        from_1904: Serial dates count from 1904, as on old Macs.
        texts: By the sheet's position, then row and column: cells that could not be rewritten.
    """

    data: bytes
    from_1904: bool = False
    texts: dict[int, dict[tuple[int, int], str]] = field(default_factory=dict)


def expose_errors(data: bytes) -> Exposed:
    """The workbook with "#REF!" and the like as text, and UNCALCULATED for a missing result."""
    return _in_package(data) if data.startswith(b"PK") else _in_xls(data)


def _in_package(data: bytes) -> Exposed:
    with zipfile.ZipFile(io.BytesIO(data)) as package:
        parts = {name: package.read(name) for name in package.namelist() if "media/" not in name}
    book = next((part for name, part in parts.items() if name.endswith("workbook.xml")), b"")
    from_1904 = any(map(_FROM_1904.search, (book, parts.get("content.xml", b""))))
    sheets = {name: part for name, part in parts.items() if b"sheetData" in part}
    sheets = {name: part for name, part in sheets.items() if _XLSX_SUSPECT.search(part)}
    # Some programs store 0 for every formula, and ask Excel to calculate on opening.
    zeros = bool(re.search(rb"""fullCalcOnLoad=["'](1|true)""", book)) and not any(
        cell[3] and cell[4] not in (None, b"", b"0")
        for part in sheets.values()
        for cell in _XLSX_CELL.finditer(part)
    )
    changed = {name: _xlsx_sheet(part, zeros) for name, part in sheets.items()}
    for name, part in parts.items():
        if name == "content.xml" and re.search(rb"table:formula|[\"']error[\"']", part):
            changed[name] = _ODS_CELL.sub(_ods_cell, part)
        elif re.search(r"worksheets/[^/]+\.bin$", name):
            changed[name] = _xlsb_sheet(part)
        elif name.endswith("workbook.bin"):
            flags = (part[at] for kind, _, at, _ in _xlsb_records(part) if kind == _XLSB_PROPERTIES)
            from_1904 = bool(next(flags, 0) & 1)
    if all(part == parts[name] for name, part in changed.items()):
        return Exposed(data, from_1904)
    with zipfile.ZipFile(copy := io.BytesIO(), "w") as package:
        for name, part in (parts | changed).items():
            package.writestr(name, part)
    return Exposed(copy.getvalue(), from_1904)


def _xlsx_sheet(sheet: bytes, zeros: bool) -> bytes:
    def as_text(cell: re.Match[bytes]) -> bytes:
        prefix, attributes, formula, value = cell.groups()
        if value and not (formula and zeros) and not value.startswith(b"#"):
            return cell[0]
        kind = found[1] if (found := _XLSX_TYPE.search(attributes)) else b"n"
        # A formula whose result is "" has the type str and an empty value.
        is_empty_text = kind == b"str" and b"<%bv" % prefix in cell[0]
        if kind == b"e":
            text = value or _ANY_ERROR.encode()
        elif formula and (zeros if value else not is_empty_text):
            text = UNCALCULATED.encode()
        else:
            return cell[0]
        kept = _XLSX_TYPE.sub(b"", attributes)
        return b'<%bc%b t="str"><%bv>%b</%bv></%bc>' % (prefix, kept, prefix, text, prefix, prefix)

    return _XLSX_CELL.sub(as_text, sheet)


def _ods_cell(cell: re.Match[bytes]) -> bytes:
    """An error's stored value is "" or 0, and only the text that is shown tells it."""
    attributes, inner = cell[1], cell[2] or b""
    is_error = re.search(rb"""value-type=["']error""", attributes)
    if not is_error and b"table:formula" not in attributes:
        return cell[0]
    shown = b"".join(re.findall(rb"<text:p\b[^<>]*>([^<]*)", inner)[-1:]).decode("utf-8", "replace")
    if re.fullmatch(ERROR_CELL, shown):
        text = shown
    elif is_error:
        text = _ANY_ERROR
    elif b"<text:p" not in inner and not re.search(rb"office:(\w+-)?value=", attributes):
        text = UNCALCULATED
    else:
        return cell[0]
    start = b"<table:table-cell" + b"".join(_ODS_EXTENT.findall(attributes))
    end = f' office:value-type="string"><text:p>{text}</text:p></table:table-cell>'
    return start + end.encode()


def _xlsb_sheet(sheet: bytes) -> bytes:
    pieces, done = [], 0
    for kind, start, at, end in _xlsb_records(sheet):
        if kind in _XLSB_ERROR_RECORDS:
            text = _ERRORS.get(sheet[at + 8], _ANY_ERROR)
            body = sheet[at : at + 8] + struct.pack("<I", len(text)) + text.encode("utf-16-le")
            pieces += [sheet[done:start], bytes([_XLSB_TEXT, len(body)]), body]
            done = end
    return b"".join([*pieces, sheet[done:]])


def _xlsb_records(part: bytes) -> Iterator[tuple[int, int, int, int]]:
    """Each record's type, and where it starts, where its body starts and where it ends."""
    at = 0
    while at < len(part):
        start, numbers = at, [0, 0]  # the type and the size, seven bits to a byte
        for i, longest in enumerate((2, 4)):
            for place in range(longest):
                numbers[i] |= (part[at] & 0x7F) << 7 * place
                at += 1
                if part[at - 1] < 0x80:
                    break
        yield numbers[0], start, at, at + numbers[1]
        at += numbers[1]


def _in_xls(data: bytes) -> Exposed:
    """Records in an .xls point to each other and cannot grow, so the texts are kept beside it."""
    with OleFileIO(copy := io.BytesIO(data), write_mode=True) as container:
        name = next(filter(container.exists, ("Workbook", "Book")), None)
        if name is None:
            return Exposed(data)
        stream = bytearray(container.openstream(name).read())
        texts, from_1904, unknown = _xls_texts(stream)
        if unknown:
            for at in unknown:
                stream[at] = 15  # any code that calamine knows
            container.write_stream(name, bytes(stream))
        return Exposed(copy.getvalue(), from_1904, texts)


def _xls_texts(stream: bytearray) -> tuple[dict[int, dict[tuple[int, int], str]], bool, list[int]]:
    """`texts` and `from_1904` of Exposed, and the places of codes that calamine would refuse."""
    texts: dict[int, dict[tuple[int, int], str]] = defaultdict(dict)
    starts, empty, unknown = dict[int, int](), list[tuple[int, int, int]](), list[int]()
    at, sheet, from_1904, calculated = 0, -1, False, False
    while at + 4 <= len(stream):
        sheet = starts.get(at, sheet)
        kind, size = struct.unpack_from("<HH", stream, at)
        body, at = at + 4, at + 4 + size
        if kind == _XLS_PASSWORD:
            break
        if kind == _XLS_SHEET:
            starts[struct.unpack_from("<I", stream, body)[0]] = len(starts)
        elif kind == _XLS_1904:
            from_1904 = stream[body] == 1
        elif kind in (_XLS_ERROR, _XLS_FORMULA):
            row, column = struct.unpack_from("<HH", stream, body)
            code = body + 6 if kind == _XLS_ERROR and stream[body + 7] else None
            if kind == _XLS_FORMULA:
                # A result that is no number is marked FFFF: 2 is an error, and 3 is "".
                result = stream[body + 6] if stream[body + 12 : body + 14] == b"\xff\xff" else None
                code = body + 8 if result == 2 else None
                calculated |= result != 3
                empty += [(sheet, row, column)] * (result == 3)
            if code:
                texts[sheet][row, column] = _ERRORS.get(stream[code], _ANY_ERROR)
                unknown += [code] * (stream[code] not in _ERRORS)
    # Programs that do not calculate store "" for every formula.
    for sheet, row, column in () if calculated else empty:
        texts[sheet][row, column] = UNCALCULATED
    return texts, from_1904, unknown
