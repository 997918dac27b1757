import pandas as pd
import pytest

from benchmarks.real_records import CASE, trials


@pytest.mark.slow
def test_the_error_on_real_records_is_no_worse_than_published(shared):
    rows = pd.DataFrame(trials(shared / "field-data")).query("method == 'forecast'")
    assert set(rows["status"]) == {"ok"}
    rows["error_pct"] = 100 * rows["error_mm"].abs() / rows["measured_mm"]
    rows["held"] = rows["measured_mm"].between(rows["low_mm"], rows["high_mm"])
    mean = rows.groupby(CASE)[["error_pct", "held"]].mean().mean()
    assert mean["error_pct"] < 1.85
    assert mean["held"] >= 0.85
