import tomllib
from dataclasses import replace

import numpy as np
import pytest

from settlewatch import HyperbolicFit
from settlewatch.design.staged_case import Inclinometer
from settlewatch.methods import Methods
from settlewatch.trials import horizon_rows, trial_rows
from settlewatch.zone import clean
from tests.sites import day, plate_rows, zone_of


def test_the_residual_over_time_is_that_of_the_veracruz_paper():
    fit = HyperbolicFit(0, 418, 11091 / 86400, 1 / (541.7 - 418), 0, 90, 1, "standard")
    rows = list(horizon_rows({"hyperbolic": fit}, [30, 365, 1826, 7305]))
    assert [row["residual_mm"] for row in rows] == pytest.approx([14.5, 4.2, 1.0, 0.3], abs=0.3)
    assert rows[-1]["within_mm"] == pytest.approx(18.4, abs=0.3)


def test_trial_fits_show_how_a_result_moves_with_its_start_and_spacing():
    days = np.arange(0, 241, 4)
    rows = plate_rows("A-1").assign(settlement_mm=100 + 900 * days / (40 + days))
    (plate,) = clean(zone_of(rows), day(240)).plates
    assert list(trial_rows(plate)) == []
    settings = "hyperbolic.trial_starts = 3\nthree_point.trial_intervals_days = [20, 100, 200]"
    methods = Methods(**tomllib.loads(settings + "\nasaoka.trial_steps_days = [4, 40]"))
    *starts, close, wide, too_wide, short, long = trial_rows(replace(plate, methods=methods))
    assert [(row["start"], round(row["final_mm"])) for row in starts] == [
        (day(n), 1000) for n in (0, 60, 120)
    ]
    assert starts[0]["deviation_mm"] < 0.01 < wide["deviation_mm"]
    assert close["final_mm"] > wide["final_mm"]
    assert too_wide["status"] == "too_short"
    assert (short["spacing_days"], long["spacing_days"]) == (4, 40)


def test_the_toe_inclinometer_gives_lius_immediate_settlement():
    assert Inclinometer(base_width_m=54.2, area_m2=2.063).immediate_mm == pytest.approx(
        114.2, abs=0.05
    )
    triangle = Inclinometer(base_width_m=30, depths_m=[0, 5, 20], displacements_mm=[0, 100, 0])
    assert triangle.immediate_mm == pytest.approx(100)
