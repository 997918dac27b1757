import numpy as np
import pytest

from settlewatch.loading import LoadPlan, LoadReadings, load_history
from settlewatch.record import Record


def _history(days, fill=None, ground=None, vacuum=None, settled_mm=None, as_of=None, **plan):
    days = np.asarray(days, dtype=float)
    as_of = (days[-1] if len(days) else 0.0) if as_of is None else as_of
    known = days <= as_of
    columns = [
        np.full(len(days), np.nan) if values is None else np.asarray(values, dtype=float)
        for values in (fill, ground, vacuum)
    ]
    settled = None if settled_mm is None else Record.of(days[known], np.asarray(settled_mm)[known])
    readings = LoadReadings(days[known], *(column[known] for column in columns))
    return load_history(readings, LoadPlan(**plan), as_of, settled)


@pytest.fixture(scope="session")
def history():
    """The load history on the night `as_of`. Other keywords are those of the plan."""
    return _history
