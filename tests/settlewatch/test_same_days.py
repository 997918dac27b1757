import numpy as np

from settlewatch.forecast import fit_forecast
from settlewatch.same_days import KEPT, once_for_same_days


def test_equal_days_are_worked_out_once_and_other_days_anew():
    calls = []
    span = once_for_same_days(lambda days: calls.append(days) or days[-1] - days[0])
    assert [span(np.arange(5.0)), span(np.arange(5)), span(np.arange(10.0)[::2])] == [4, 4, 8]
    assert len(calls) == 2


def test_a_forecast_is_the_same_whichever_plates_were_fitted_before_it():
    days = np.arange(0, 150, 3.0)
    read_mm = 900 - 600 * np.exp(-0.02 * days) + np.random.default_rng(0).normal(0, 2, len(days))

    def figures():
        fit = fit_forecast(days, read_mm)
        return fit.final_mm, fit.consolidation_pct(), fit.day_met(consolidation_pct=99)

    first = figures()
    fit_forecast(days, 3 * read_mm + 50)
    after_the_same_days = figures()
    for missed in range(1, KEPT + 2):
        fit_forecast(np.delete(days, missed), np.delete(read_mm, missed))
    assert first == after_the_same_days == figures()
