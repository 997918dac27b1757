"""A Word document in one plain style. Users' text only ever goes in as text."""

import io
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import docx
from docx.enum.section import WD_ORIENT
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Cm, Pt, RGBColor
from docx.table import Table, _Cell
from rich.cells import cell_len

from settlewatch.text import printable
from tasks.report.grid import Grid

INK, RED, GREEN = "1D2935", "A8261C", "17693C"
_TINTS = {RED: "FCECEA", GREEN: "E7F4EC", INK: "F1F4F7"}
_A4_CM, _MARGIN_CM = (21.0, 29.7), 2.0
# A cell's margins, and a wide letter of 8-point Arial.
_CELL_CM, _LETTER_CM = 0.42, 0.175
_SIZES_PT = {"Normal": 10, "Title": 20, "Heading 1": 12, "Caption": 9}


class Word:
    """An A4 document, with `stamp` and the page's number at the foot of every page."""

    def __init__(self, title: str, author: str, stamp: str, language: str) -> None:
        self._document = document = docx.Document()
        properties = document.core_properties
        properties.title, properties.author = _xml_text(title)[:255], _xml_text(author)[:255]
        properties.comments, properties.language = "", language
        for name, size_pt in _SIZES_PT.items():
            style = document.styles[name]
            style.font.size, style.font.color.rgb = Pt(size_pt), RGBColor.from_string(INK)
            fonts = style.element.get_or_add_rPr().get_or_add_rFonts()
            fonts.attrib.clear()  # the theme's fonts would win
            style.font.name = "Arial"
            fonts.set(qn("w:eastAsia"), "Microsoft YaHei")
            spacing = style.paragraph_format
            spacing.space_before, spacing.space_after = Pt(12 * (name == "Heading 1")), Pt(5)
            spacing.line_spacing = 1
        self._turn(document.sections[0], wide=False)
        footer = document.sections[0].footer.paragraphs[0]
        footer.style.font.size = Pt(8)
        footer.add_run(f"{_xml_text(stamp)} · ")
        footer._p.append(_element("w:fldSimple", instr="PAGE"))
        footer._p[-1].append(footer.add_run("1")._r)
        document.add_paragraph(_xml_text(title), "Title")

    def new_page(self, wide: bool) -> None:
        self._turn(self._document.add_section(), wide)

    def heading(self, text: str) -> None:
        self._document.add_paragraph(_xml_text(text), "Heading 1")

    def text(self, text: str, size_pt: float = 10) -> None:
        paragraph = self._document.add_paragraph()
        paragraph.paragraph_format.space_before = Pt(4)
        paragraph.add_run(_xml_text(text)).font.size = Pt(size_pt)

    def box(self, lead: str, text: str, colour: str) -> None:
        """A shaded paragraph that opens in bold."""
        paragraph = self._document.add_paragraph()
        paragraph._p.get_or_add_pPr().append(_element("w:shd", val="clear", fill=_TINTS[colour]))
        paragraph.paragraph_format.space_before = Pt(8)
        run = paragraph.add_run(_xml_text(lead))
        run.bold, run.font.color.rgb = True, RGBColor.from_string(colour)
        paragraph.add_run(f"\n{_xml_text(text)}")

    def plain_table(
        self, rows: Sequence[Sequence[str]], shares: Sequence[float], height_cm: float = 0
    ) -> None:
        """Rows of text, the first cell of each as its label. It stays on one page."""
        table = self._table([self._width_cm * share / sum(shares) for share in shares])
        for number, texts in enumerate(rows, 1):
            for place, cell in enumerate(_add_row(table, height_cm if number > 1 else 0)):
                _write(cell, texts[place], 9, bold=place == 0, with_next=number < len(rows))

    def grid(self, grid: Grid) -> None:
        """One of the report's grids under its title, with its headings on every page."""
        self.heading(grid.title)
        texts = [[column.text(row) for column in grid.columns] for row in grid.rows]
        table = self._table(_widths_cm(grid, texts, self._width_cm))
        if groups := grid.groups():
            cells, first = _add_row(table, heads=True), 0
            for name, span in groups:
                merged = cells[first].merge(cells[first + span - 1])
                _write(merged, name, bold=True, with_next=True, align=WD_ALIGN_PARAGRAPH.CENTER)
                first += span
        for cell, column in zip(_add_row(table, heads=True), grid.columns, strict=True):
            _write(cell, column.heading, bold=True, with_next=True, align=_align(column.numeric))
        for row, own in zip(grid.rows, texts, strict=True):
            for cell, column, text in zip(_add_row(table), grid.columns, own, strict=True):
                met = row.get(column.verdict) if column.verdict else None
                sign, colour = {True: (" ✓", INK), False: (" ✗", RED), None: ("", INK)}[met]
                bold = column.strong or met is False
                _write(cell, text + sign, bold=bold, colour=colour, align=_align(column.numeric))
        if grid.note:
            self.text(grid.note, 8)

    def picture(self, caption: str, png: bytes, width_cm: float) -> None:
        self._document.add_paragraph(
            _xml_text(caption), "Caption"
        ).paragraph_format.keep_with_next = True
        self._document.add_picture(io.BytesIO(png), Cm(width_cm))

    def save(self, path: Path) -> None:
        self._document.save(str(path))

    def _turn(self, section: Any, wide: bool) -> None:
        width_cm, height_cm = reversed(_A4_CM) if wide else _A4_CM
        section.orientation = WD_ORIENT.LANDSCAPE if wide else WD_ORIENT.PORTRAIT
        section.page_width, section.page_height = Cm(width_cm), Cm(height_cm)
        for side in ("left", "right", "top", "bottom"):
            setattr(section, f"{side}_margin", Cm(_MARGIN_CM))
        self._width_cm = width_cm - 2 * _MARGIN_CM

    def _table(self, widths_cm: Sequence[float]) -> Table:
        table: Table = self._document.add_table(0, len(widths_cm), "Table Grid")
        table.autofit = False
        borders = _element("w:tblBorders")
        for side in ("top", "left", "bottom", "right", "insideH", "insideV"):
            borders.append(_element(f"w:{side}", val="single", sz="4", color="B4BFCA"))
        table._tbl.tblPr.find(qn("w:tblLayout")).addprevious(borders)
        for column, width_cm in zip(table.columns, widths_cm, strict=True):
            column.width = Cm(width_cm)
        return table


def _widths_cm(grid: Grid, texts: list[list[str]], page_cm: float) -> list[float]:
    """Names and figures get the room that they need. Sentences and headings wrap in the rest."""
    least, wanted = [], []
    for place, column in enumerate(grid.columns):
        longest = max((cell_len(row[place]) for row in texts), default=0) + 2 * bool(column.verdict)
        word = max(min(cell_len(word), 13) for word in column.heading.split())
        wraps = column.prose or longest > 24  # a range of dates is kept whole
        least.append(_CELL_CM + _LETTER_CM * max(word + 1, min(longest, 12) if wraps else longest))
        wanted.append(_CELL_CM + _LETTER_CM * max(word + 1, longest, cell_len(column.heading)))
    if sum(least) >= page_cm:
        return [width * page_cm / sum(least) for width in least]
    share = min((page_cm - sum(least)) / (sum(wanted) - sum(least) or 1), 1)
    return [low + share * (high - low) for low, high in zip(least, wanted, strict=True)]


def _add_row(table: Table, height_cm: float = 0, heads: bool = False) -> Sequence[_Cell]:
    row = table.add_row()  # type: ignore[no-untyped-call]
    row._tr.get_or_add_trPr().append(_element("w:cantSplit"))
    if height_cm:
        row.height = Cm(height_cm)
    cells: Sequence[_Cell] = row.cells
    if heads:
        row._tr.trPr.append(_element("w:tblHeader"))
        for cell in cells:
            cell._tc.get_or_add_tcPr().append(_element("w:shd", val="clear", fill=_TINTS[INK]))
    return cells


def _write(
    cell: _Cell,
    text: str,
    size_pt: float = 8,
    *,
    bold: bool = False,
    colour: str = INK,
    with_next: bool = False,
    align: WD_ALIGN_PARAGRAPH | None = None,
) -> None:
    paragraph = cell.paragraphs[0]
    spacing = paragraph.paragraph_format
    spacing.space_before = spacing.space_after = Pt(1.5)
    spacing.keep_with_next, paragraph.alignment = with_next or None, align
    run = paragraph.add_run(_xml_text(text))
    run.bold, run.font.size, run.font.color.rgb = bold, Pt(size_pt), RGBColor.from_string(colour)


def _align(numeric: bool) -> WD_ALIGN_PARAGRAPH | None:
    return WD_ALIGN_PARAGRAPH.RIGHT if numeric else None


def _element(tag: str, **attributes: str) -> Any:
    return OxmlElement(tag, {qn(f"w:{name}"): value for name, value in attributes.items()})


def _xml_text(text: str) -> str:
    """Without the characters that XML cannot hold."""
    return re.sub("[\ud800-\udfff\ufffe\uffff]", "", printable(text))
