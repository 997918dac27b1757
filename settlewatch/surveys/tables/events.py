"""Events that a table logs, each tied to a reading."""

import re

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from settlewatch.names import name_key
from settlewatch.surveys.remarks import event_in
from settlewatch.surveys.survey import EVENTS
from settlewatch.surveys.tables.grid import Grid, Indices, Mask
from settlewatch.surveys.tables.keys import Times
from settlewatch.surveys.tables.quantities import Series

NAMES = ("", *EVENTS)
Events = NDArray[np.int8]  # positions in NAMES


def logged_events(grid: Grid, rows: Indices, series: list[Series], codes: dict[str, str]) -> Events:
    """Rows by series. `codes` are an export's own status codes."""
    events = np.zeros((len(rows), len(series)), np.int8)
    several = sum(bool(one.plate and one.reading) for one in series) > 1
    for i, one in enumerate(series):
        for role, column in one.columns.items():
            cells = grid.codes[rows, column.index]
            at = np.flatnonzero((cells != 0) & (~grid.plain[cells] | (column.role == "remark")))
            if not len(at) or not (column.role == "remark" or role == one.reading):
                continue
            texts, which = grid.distinct(cells[at])
            found = [
                NAMES.index(codes.get(re.sub(r"[.,]0*$", "", text)) or event_in(text))
                for text in texts
            ]
            if several and not column.plate:
                # A remark on a whole survey is about the plates that it names.
                found = [
                    e * _mentions(t, one.plate) if e else 0
                    for e, t in zip(found, texts, strict=True)
                ]
            events[at, i] = np.maximum(events[at, i], np.array(found)[which])
    return events


def carried_forward(events: Events, read: Mask, plates: Indices, times: Times) -> Events:
    """An event logged in place of a reading shows in the plate's next one."""
    waiting = (events > 0) & (events != NAMES.index("deselected")) & ~read & ~np.isnat(times)
    if not waiting.any():
        return events
    at = np.flatnonzero(waiting | (read & ~np.isnat(times)))
    at = at[np.lexsort((read[at], times[at], plates[at]))]
    position = pd.Series(np.where(read[at], at, np.nan))
    following = position.groupby(plates[at]).bfill().to_numpy()
    moved = waiting[at] & ~np.isnan(following)
    carried = np.where(read, events, 0).astype(np.int8)
    np.maximum.at(carried, following[moved].astype(np.intp), events[at[moved]])
    return carried


def _mentions(remark: str, plate: str) -> bool:
    name = re.escape(name_key(plate))
    return re.search(rf"(?<![A-Z0-9.-]){name}(?![0-9A-Z]|[.-]\d)", name_key(remark)) is not None
