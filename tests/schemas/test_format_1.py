"""Results that the first release stored open whole in this one. Never regenerate format-1/."""

import shutil
from pathlib import Path

import pandas as pd
import pyarrow.parquet as pq
import pytest

from flows.nightly import nightly
from schemas.tables import TABLES
from tests.servers import webhook
from tests.sites import day, table

RELEASED = Path(__file__).with_name("format-1")
NAMES = sorted({file.parent.name for file in RELEASED.glob("results/*/*.parquet")})


@pytest.fixture
def project(tmp_path):
    return shutil.copytree(RELEASED, tmp_path / "site")


@pytest.mark.parametrize("name", NAMES)
def test_every_released_column_is_still_there_with_its_type(name):
    released = pq.read_table(RELEASED / "results" / name)
    assert len(released)
    assert {(f.name, f.type) for f in released.schema} <= {
        (f.name, f.type) for f in TABLES[name].schema
    }


def test_status_and_export_read_the_stored_night(project, cli):
    rows = cli("status", project, "--format", "json").rows()
    assert [(row["as_of"], row["status"]) for row in rows] == [
        (str(day(240)), "ready"),
        (str(day(240)), "monitoring"),
    ]
    assert cli("export", project).status == 0


def test_a_further_night_keeps_the_history_and_repeats_no_alert(project, prefect_url, monkeypatch):
    with webhook() as hook:
        monkeypatch.setenv("HOOK", hook.url)
        assert (nightly(project, day(241)).alerts, hook.taken) == ([], [])
    for name in (name for name in NAMES if TABLES[name].nightly or name in ("alerts", "runs")):
        before = table(RELEASED, name)
        pd.testing.assert_frame_equal(
            table(project, name).head(len(before))[before.columns], before
        )
