import errno
import shutil
from pathlib import Path

import pandas as pd
import pytest
from prefect import flow

from config.project import load_project
from flows.runtime import workers
from tasks import survey_files
from tasks.ingest import ingest
from tests.sites import PROJECT, day, plate_rows, publish_night, write_project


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


def link(path, target):
    try:
        path.symlink_to(target, target_is_directory=True)
    except OSError:
        pytest.skip("this account may not make links")
    if not path.is_symlink():
        pytest.skip("this system makes no links")


def test_linked_folders_are_followed_once_and_loops_end(tmp_path):
    site = write_project(tmp_path / "site", {"own/a.csv": plate_rows("A-1")})
    share = write_project(tmp_path / "share", {"deep/b.csv": plate_rows("A-2")}) / "surveys"
    link(site / "surveys/share", share)
    link(site / "surveys/alias", site / "surveys/own")
    link(share / "deep/loop", share)
    link(share / "back", site / "surveys")
    link(site / "surveys/up", site)
    found = ingest(load_project(site))
    assert list(found.hashes) == ["surveys/own/a.csv", "surveys/share/deep/b.csv"]
    assert [(r["file"], r["check"]) for r in found.rejects] == [("surveys/up", "file")]


@pytest.mark.parametrize("fault", ["denied", "disconnected"])
def test_an_unreadable_folder_is_named_and_its_earlier_readings_stand(tmp_path, monkeypatch, fault):
    surveys = {"east/deep/b.csv": plate_rows("A-2"), "eastern.csv": plate_rows("A-1")}
    project, east = publish_night(write_project(tmp_path, surveys), day(240)), "surveys/east"
    before, listing = ingest(project), Path.iterdir

    def denying(folder):
        if folder == tmp_path / east:
            raise PermissionError(errno.EACCES, "Permission denied")
        return listing(folder)

    if fault == "denied":  # chmod would not stop an administrator
        monkeypatch.setattr(Path, "iterdir", denying)
    else:
        shutil.rmtree(tmp_path / east)
        link(tmp_path / east, tmp_path / "gone")
    found = ingest(project)
    (reject,) = found.rejects
    assert (reject["file"], reject["check"], found.refused[east].read_before) == (
        east,
        "file",
        True,
    )
    assert east in reject["reason"]
    pd.testing.assert_frame_equal(found.rows, before.rows)


def test_a_file_cut_down_to_its_header_keeps_its_earlier_readings(tmp_path):
    project = publish_night(write_project(tmp_path, {"A-1.csv": plate_rows("A-1")}), day(240))
    write_project(tmp_path, {"A-1.csv": "date,settlement_mm\n"})
    found = ingest(project)
    assert (len(found.rows), found.refused["surveys/A-1.csv"].read_before) == (61, True)
