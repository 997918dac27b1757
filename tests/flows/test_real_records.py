import shutil
from datetime import date, timedelta

import pytest

from flows.backfill import backfill
from flows.nightly import nightly
from tests.sites import table, write_project

pytestmark = pytest.mark.usefixtures("prefect_url")
CRITERIA = "[criteria]\nmin_consolidation_pct = 90\n"
# Plate: readings, last settlement in mm, day of full load.
KOREA = {
    "1_S-12": (143, 1752, 166),
    "1_SP-17": (163, 4315, 619),
    "3_SP3-65": (182, 4807, 492),
    "4_S-11": (157, 4817, 444),
}


def test_the_korean_plates(tmp_path, shared):
    zones = "".join(f'[[zones]]\nname = "{name}"\nplates = ["{name}"]\n' for name in KOREA)
    source = '[[sources]]\nfiles = "*.csv"\nunit = "cm"\nstart_date = 2020-01-01\n'
    write_project(tmp_path, {}, CRITERIA + zones + source)
    for file in shared.glob("field-data/korea/*"):
        shutil.copyfile(file, tmp_path / "surveys" / file.name)
    nightly(tmp_path, date(2020, 1, 1) + timedelta(911))
    readings, predictions = table(tmp_path, "readings"), table(tmp_path, "predictions")
    plates = table(tmp_path, "plates").set_index("plate")
    for name, (count, last_mm, full_day) in KOREA.items():
        own = readings[readings["plate"] == name]
        assert (len(own), own["settlement_mm"].iloc[-1]) == (count, pytest.approx(last_mm))
        assert plates.loc[name, "constant_load_start"] == date(2020, 1, 1) + timedelta(full_day)
    fitted = predictions[predictions["status"] == "ok"]
    assert set(fitted.query("method == 'forecast'")["plate"]) == set(KOREA)
    assert (fitted["final_mm"] / fitted["measured_mm"]).between(0.99, 1.6).all()


def test_the_flat_tail_of_the_vacuum_record_is_not_consolidation(tmp_path, shared):
    zone = '[[zones]]\nname = "V"\nplates = ["C*"]\n'
    zone += '[[sources]]\nfiles = "settlement.xlsx"\nunit = "mm"\n'
    write_project(tmp_path, {}, CRITERIA + "max_rate_mm_per_day = 0.5\n" + zone)
    for file in shared.glob("field-data/vacuum/*"):
        shutil.copyfile(file, tmp_path / "surveys" / file.name)
    assert backfill(tmp_path, date(2020, 4, 15)).first_ready == {"V": None}
    last = table(tmp_path, "zones").iloc[-1]
    assert last["status"] == "blocked"
    assert "vacuum" in last["reason"]
    predictions = table(tmp_path, "predictions")
    assert predictions["plate"].nunique() == 9
    assert predictions["window_end"].dropna().max() == date(2020, 4, 22)
