import pytest

from benchmarks.real_records import RECORDS, read_zone, scores


@pytest.mark.slow
def test_the_error_on_real_records_is_no_worse_than_published(shared):
    zones = [read_zone(name, shared / "field-data") for name in RECORDS]
    means = scores(zones).groupby("method").mean()
    mean = means.loc["forecast"]
    assert mean["fitted"] == 100
    assert mean["error"] < 1.5
    assert mean["error"] <= 0.9 * means["error"].drop("forecast").min()
    assert mean["held"] >= 85
    assert mean["unsafe"] <= 5
