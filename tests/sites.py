"""Simulated projects for the tests."""

from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pandas as pd

START = date(2024, 1, 1)
PROJECT = """
name = "Test yard"
timezone = "UTC"

[criteria]
min_consolidation_pct = 90

[[zones]]
name = "A"
plates = ["A-*"]
full_load_date = 2024-01-01
"""


def day(number):
    return START + timedelta(days=int(number))


def plate_rows(name, last_day=240, *, final_mm=1000, beta=0.02, every=4, noise_mm=0.5, seed=0):
    """A plate under constant load from day 0. With the defaults it reaches 90% on day 97."""
    days = np.arange(0, last_day + 1, every)
    noise = np.random.default_rng([seed, *name.encode()]).normal(0, noise_mm, len(days))
    settled = final_mm * (1 - 0.7 * np.exp(-beta * days)) + noise
    return pd.DataFrame({"plate": name, "date": map(day, days), "settlement_mm": settled.round(1)})


def zone_rows(zone="A", plates=3, last_day=240, **shape):
    return pd.concat(
        [plate_rows(f"{zone}-{n + 1}", last_day, **shape) for n in range(plates)], ignore_index=True
    )


def write_project(folder, surveys=None, toml=PROJECT):
    """`surveys` maps file names to frames, text or bytes. The default zone is ready on day 240."""
    folder = Path(folder)
    (folder / "surveys").mkdir(parents=True, exist_ok=True)
    (folder / "project.toml").write_text(toml, encoding="utf-8")
    for name, content in ({"a.csv": zone_rows()} if surveys is None else surveys).items():
        path = folder / "surveys" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        if isinstance(content, pd.DataFrame):
            content = content.to_csv(index=False, lineterminator="\n")
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    return folder


def table(folder, name):
    """A result table, opened as a user would."""
    return pd.read_parquet(Path(folder) / "results" / name)


def publish_night(folder, night):
    """The nightly steps up to publishing, for tests that need results but not the flow."""
    from config.project import load_project
    from flows.nightly import judge_site, read_site
    from tasks.alerts import raise_alerts
    from tasks.publish.nights import Run, publish
    from tasks.publish.store import Store

    project = load_project(folder)
    with Store(project.folder).locked():
        results = judge_site(read_site(project), night)
        publish(results, raise_alerts(results), Run("run"))
    return project


def zone_of(rows, *, corrections=(), design=None, **settings):
    """A library zone from `plate_rows`. `settings` are keys of the criteria or the load plan."""
    from settlewatch.assemble import surveyed_plates, with_keys
    from settlewatch.criteria import Criteria
    from settlewatch.loading import LoadPlan
    from settlewatch.surveys.survey import COLUMNS
    from settlewatch.zone import Zone

    usual = {key: rows.get(key, value) for key, value in {"file": "a.csv", "event": ""}.items()}
    rows = rows.assign(**usual, sign_known=False, date=pd.to_datetime(rows["date"]))
    rows = with_keys(rows.reset_index(drop=True).reindex(columns=[*COLUMNS, "file"]))
    plan = {key: settings.pop(key) for key in list(settings) if key in LoadPlan.model_fields}
    return Zone(
        "A",
        tuple(surveyed_plates(rows).values()),
        Criteria(**{"min_consolidation_pct": 90} | settings),
        LoadPlan(**{"full_load_date": START} | plan),
        corrections=corrections,
        design=design,
    )
