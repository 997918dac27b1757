"""The fixed words of the template and of the script, which cannot call `tr` themselves."""

from settlewatch.language import tr


def page_words() -> dict[str, str]:
    return {
        "overview": tr("Overview"),
        "quality": tr("Data quality"),
        "zone": tr("Zone"),
        "status": tr("Status"),
        "reason": tr("Reason"),
        "expected": tr("Expected ready"),
        "attention": tr("Needs attention"),
        "print": tr("Print"),
        "every_plate": tr("Show every plate's charts"),
        "advice": tr("The verdict advises; the engineer decides."),
        "no_script": tr("To see the charts, open this file in a recent web browser."),
        "old": tr(
            "This report is {days} days old. Check for a newer one before acting on it.",
            days="{days}",
        ),
        "none": tr("None."),
    }


def chart_words() -> dict[str, str]:
    return {
        "plate": tr("Plate"),
        "zone": tr("Zone"),
        "previous": tr("Previous plate"),
        "next": tr("Next plate"),
        "retired": tr("Retired"),
        "date": tr("Date"),
        "settlement": tr("Settlement (mm)"),
        "fill": tr("Fill (m)"),
        "vacuum": tr("Vacuum (kPa)"),
        "load": tr("Load (kPa)"),
        "load_and_settlement": tr("Load and settlement"),
        "close_up": tr("Close-up of the last readings and the curves"),
        "readings": tr("Readings"),
        "no_readings": tr("No readings."),
        "left_out": tr("Left out"),
        "left_out_readings": tr("Readings left out"),
        "why_left_out": tr("Why it is left out"),
        "correction": tr("Correction (mm)"),
        "file": tr("File"),
        "sheet": tr("Sheet"),
        "row": tr("Row"),
        "band": tr("Forecast, 90% interval"),
        "full_load": tr("Full load"),
        "load_ends": tr("Constant load ends"),
        "asaoka_plot": tr("Asaoka plot"),
        "hyperbolic_plot": tr("Hyperbolic straight-line plot"),
        "knee_plot": tr("1/s against 1/t, whose knee suggests the start"),
        "start": tr("Start"),
        "fitted_line": tr("Fitted line"),
        "equal_steps": tr("Settlement at equal steps"),
        "not_fitted": tr("Not fitted"),
        "final": tr("Final (mm)"),
        "final_history": tr("Predicted final settlement, night by night"),
        "all_plates": tr("Settlement of each plate"),
        "governing": tr("Governing plate"),
        "other_plates": tr("Other plates"),
        "plan": tr("Plan of the plates, with U as judged"),
        "all_met": tr("Meets every criterion"),
        "not_all_met": tr("Misses a criterion"),
        "not_judged": tr("Not judged"),
        "unplaced": tr("No coordinates"),
        "degree_history": tr("Lowest U, night by night"),
        "limit": tr("Limit"),
        "date_history": tr("Expected date, night by night"),
        "expected": tr("Expected ready"),
        "date_range": tr("Earliest to latest"),
        "residual_by_date": tr("Residual in service, by the date of unloading"),
        "residual": tr("Residual (mm)"),
        "median": tr("Median"),
        "since_unloading": tr("Settlement since unloading (mm)"),
        "after_unloading": tr("After unloading"),
        "predicted_range": tr("Predicted range"),
        "one_night": tr(
            "Earlier nights will be charted here. settlewatch backfill works them out."
        ),
    }
