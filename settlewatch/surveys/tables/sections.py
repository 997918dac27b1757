"""Split a table whose rows do not all hold the same thing."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from settlewatch.surveys.headings import (
    QUANTITIES,
    READINGS,
    Heading,
    looks_like_name,
    read_heading,
)
from settlewatch.surveys.source import Source
from settlewatch.surveys.tables.blocks import Block
from settlewatch.surveys.tables.column import Column
from settlewatch.surveys.tables.grid import Grid, Kind
from settlewatch.surveys.tables.header import heading_of
from settlewatch.surveys.tables.keys import key_cells
from settlewatch.surveys.tables.layout import Layout
from settlewatch.surveys.tables.title import Title


def by_caption(grid: Grid, block: Block, layout: Layout) -> Iterator[Block]:
    """A line inside a table may start the next plate, survey or quantity."""
    kinds = grid.kinds[grid.codes[block.rows]]
    numbered = (kinds == Kind.NUMBER).any(axis=1)
    if not numbered.any():
        return
    codes = grid.codes[block.rows[~numbered]]
    alone = ((codes == codes.max(axis=1, keepdims=True)) | (codes == 0)).all(axis=1)
    candidates = np.flatnonzero(~numbered)[alone | (kinds[~numbered] == Kind.KEY).any(axis=1)]
    start, title = 0, block.title
    for i in candidates[candidates < np.flatnonzero(numbered)[-1]].tolist():
        caption = Title([grid.row(block.rows[i])], block.title)
        if _is_caption(caption, layout):
            if numbered[start:i].any():
                yield replace(block, title=title, rows=block.rows[start:i])
            elif title is not block.title:
                caption = Title(title.rows + caption.rows, block.title)
            start, title = i + 1, caption
    yield replace(block, title=title, rows=block.rows[start:])


def _is_caption(line: Title, layout: Layout) -> bool:
    named = "plate" in layout.keys or any(column.plate for column in layout.values)
    if not named and (line.plate or line.names):
        return True
    if not layout.timed and not layout.transposed and line.dates:
        return True
    unexplained = any(not c.role and (c.plate or c.date) for c in layout.values)
    return unexplained and any(claim.firm for claim in line.claims)


def by_label(
    grid: Grid, block: Block, layout: Layout, source: Source
) -> Iterator[tuple[Block, Layout]]:
    """Rows labelled "cumulative", "rate" or "fill" are tables of their own. "Average" is none."""
    role = "label" if "label" in layout.keys else "plate"
    if role not in layout.keys:
        yield block, layout
        return
    texts, which = grid.distinct(grid.codes[block.rows, layout.keys[role].index])
    labels = [_label(text, role, layout, source) for text in texts]
    groups = {label: i for i, label in enumerate(dict.fromkeys(labels))}
    group = np.array([groups[label] for label in labels])[which]
    if role == "label":
        # A name beside the first of a plate's rows holds for them all, so fill in before parting.
        for key in layout.keys.keys() & {"plate", "zone", "date"}:
            grid.codes[block.rows, layout.keys[key].index] = key_cells(
                grid, block.rows, layout, key
            )
    read = [label for label in groups if label and label.role in READINGS]
    # Beside rows of levels or of totals, a plain "沉降量" may be the change.
    plain = [h for h in read if h.role == "settlement" and "cumulative" not in h.meanings]
    for label, i in groups.items():
        if label in plain and len(plain) < len(read) and role == "label":
            continue
        part = replace(block, rows=block.rows[group == i])
        if label is None:
            yield part, layout
        elif label.role in QUANTITIES:
            keys = {k: c for k, c in layout.keys.items() if k != role}
            yield part, Layout(keys, [_labelled(column, label) for column in layout.values])


def _label(text: str, role: str, layout: Layout, source: Source) -> Heading | None:
    """None for a row of the table's own kind."""
    if role == "label":
        return heading_of(text, source)
    if text.isascii() and looks_like_name(text) and " " not in text:
        return None
    heading = read_heading(text)
    footers = {"summary", "cumulative", "remark", *(() if layout.timed else ("other",))}
    is_footer = not heading.rest and heading.meanings & footers
    if (
        is_footer
        or text.rstrip().endswith((":", "："))
        or ("summary" in heading.meanings and not looks_like_name(heading.rest))
    ):
        return Heading()
    if layout.transposed and heading.role in (*QUANTITIES, "other", "days", "date", "time"):
        return heading
    return None


def _labelled(column: Column, label: Heading) -> Column:
    heading = column.heading
    if not (
        column.plate or column.date or (heading.text and not heading.rest and not heading.role)
    ):
        return column
    meanings = label.meanings | (heading.meanings if label.only_qualifies else frozenset())
    heading = replace(heading, text=label.text, meanings=meanings, unit=label.unit or heading.unit)
    name = label.rest if looks_like_name(label.rest) else ""
    return replace(column, heading=heading, plate=column.plate or name)
