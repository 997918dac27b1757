import numpy as np
import pytest
from scipy.optimize import least_squares

from settlewatch.errors import NoFit
from settlewatch.methods import fit_hyperbolic
from settlewatch.methods.rivals import log_time_mm, weighted_hyperbola_mm
from settlewatch.record import Record

DAYS = np.arange(0, 121, 5.0)
READ_MM = 900 - 600 * np.exp(-0.02 * DAYS) + np.random.default_rng(0).normal(0, 2, len(DAYS))


def test_the_weighted_form_is_least_squares_with_each_residual_times_its_age():
    gained_mm = READ_MM - READ_MM[0]
    direct = least_squares(
        lambda p: DAYS * (DAYS / (p[0] + p[1] * DAYS) - gained_mm), [0.1, 0.001], x_scale="jac"
    )
    fit = fit_hyperbolic(DAYS, READ_MM, form="weighted")
    assert [fit.alpha_days_per_mm, fit.beta_per_mm] == pytest.approx(direct.x, rel=1e-4)
    assert weighted_hyperbola_mm(Record(DAYS, READ_MM), 300) == pytest.approx(
        fit.settlement_at(300)
    )


def test_a_straight_record_has_no_final_settlement_but_the_rival_still_predicts():
    with pytest.raises(NoFit, match="not slowing"):
        fit_hyperbolic(DAYS, 100 + 2 * DAYS, form="weighted")
    assert weighted_hyperbola_mm(Record(DAYS, 100 + 2 * DAYS), 200) == pytest.approx(500, abs=0.5)


def test_the_log_time_line_uses_only_the_later_half():
    read_mm = np.where(DAYS < 60, 0, 100 * np.log(DAYS + 10))
    assert log_time_mm(Record(1000 + DAYS, read_mm), 1390) == pytest.approx(100 * np.log(400))
