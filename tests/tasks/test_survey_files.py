import pandas as pd
import pytest
from prefect import flow

from config.project import load_project
from flows.runtime import workers
from tasks import survey_files
from tasks.ingest import ingest
from tests.sites import PROJECT, plate_rows, write_project


@pytest.mark.slow
def test_files_shared_among_processes_read_as_in_one(tmp_path, monkeypatch, prefect_url):
    surveys = {f"{n}.csv": plate_rows(f"A-{n}") for n in range(9)}
    surveys |= {"1 (2).csv": surveys["1.csv"], "x.xlsx": b"PK", "y.xlsx": b"PK half"}
    project = load_project(write_project(tmp_path, surveys, 'language = "zh"\n' + PROJECT))
    alone = ingest(project)
    monkeypatch.setattr(workers, "BYTES_PER_PROCESS", 1)
    monkeypatch.setattr(workers, "cores", lambda: 2)
    monkeypatch.setattr(survey_files, "_read", None)  # so none is read in this process
    shared = flow(lambda: ingest(project, workers.read_on_every_core), name="reading")()
    pd.testing.assert_frame_equal(shared.rows, alone.rows)
    assert (shared.rejects, shared.hashes) == (alone.rejects, alone.hashes)
    assert [reject["file"] for reject in shared.rejects] == ["surveys/x.xlsx", "surveys/y.xlsx"]


def test_a_refused_file_gives_the_names_in_it_and_a_blank_column_its_plate(tmp_path):
    surveys = {
        "no unit.csv": "plate,date,settlement\nA-7,2024-01-01,0\nA-7,2024-01-09,3",
        "wide.csv": "date,A-1 (mm),A-2 (mm),A-3 (mm)\n2024-01-01,0,0,\n2024-01-09,3,4,",
    }
    found = ingest.fn(load_project(write_project(tmp_path, surveys)))
    ((file, refused),) = found.refused.items()
    assert (file, "A-7" in refused.names, refused.read_before) == (
        "surveys/no unit.csv",
        True,
        False,
    )
    assert [(row["file"], row["plate"]) for row in found.listed] == [("surveys/wide.csv", "A-3")]
