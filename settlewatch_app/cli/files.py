"""The commands that take one survey file, with no project and no Prefect."""

from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from cyclopts import Parameter

from settlewatch.errors import InputError, NoFit, SurveyError
from settlewatch.surveys.options import SourceOptions
from settlewatch_app.cli.output import Format, note, print_rows

if TYPE_CHECKING:
    import pandas as pd

    from settlewatch.prediction import Fit

Options = Annotated[SourceOptions | None, Parameter(name="*", group="How to read the file")]
_MOST_NOTES = 10


def inspect(file: Path, /, *, format: Format = "table", options: Options = None) -> None:
    """Show how a survey file is read, before any cleaning. Settlement is positive downward."""
    from settlewatch.assemble import surveyed_plates
    from settlewatch.cleaning import downward_mm

    rows = _read(file, options)
    settlement_mm = rows["settlement_mm"].to_numpy(copy=True)
    plates = list(surveyed_plates(rows).values())
    for (_, at), values_mm in zip(plates, downward_mm([p.raw for p, _ in plates]), strict=True):
        settlement_mm[at] = values_mm
    rows["settlement_mm"] = rows["settlement_mm"].where(rows["settlement_mm"].isna(), settlement_mm)
    shown = rows.drop(columns=["sign_known", "value_read", "file", "key"]).replace("", None)
    print_rows(shown.dropna(axis="columns", how="all"), format)


def analyse(
    file: Path,
    /,
    *,
    full_load: date | None = None,
    at: date | None = None,
    as_of: date | None = None,
    chart: Path | None = None,
    language: str = "en",
    format: Format = "table",
    options: Options = None,
) -> None:
    """Clean one survey file and predict each plate's final settlement.

    Args:
        file: The survey file.
        full_load: When the full load was on. Default: found from the file's load record.
        at: Also predict the settlement on this day.
        as_of: Use the readings dated up to this day. Default: today.
        chart: Write the plates' charts to this HTML file.
        language: Of the charts and the reasons.
    """
    from settlewatch.language import languages, speaking
    from settlewatch.prediction import prediction_row
    from tasks.single_file import analyse_rows, chart_page

    if language not in languages():
        raise InputError(f"--language takes one of: {', '.join(languages())}.")
    if chart and chart.suffix.lower() not in (".html", ".htm"):
        raise InputError("--chart takes the name of an HTML file, such as plates.html.")
    with speaking(language):
        analysed = analyse_rows(file, _read(file, options), full_load, as_of or date.today())
        _tell(analysed.notes)
        assessment = analysed.assessment
        common = {"as_of": assessment.night, "zone": assessment.zone.name}
        rows = [
            common | prediction_row(plate, method, fit, None) | _at(fit, at)
            for plate, fits in assessment.analysis.by_plate()
            for method, fit in fits.items()
        ]
        if chart:
            chart.write_bytes(chart_page(analysed, language))
            note(f"Charts: {chart}")
    columns = [*_columns(format), *(("settlement_at_mm", "at_low_mm", "at_high_mm") if at else ())]
    print_rows([{name: row.get(name) for name in columns} for row in rows], format)


def _columns(format: Format) -> list[str]:
    from schemas.tables import TABLES

    if format != "table":
        return list(TABLES["predictions"].schema.names)
    figures = ["measured_mm", "final_mm", "final_low_mm", "final_high_mm", "consolidation_pct"]
    return ["plate", "method", "status", *figures, "r_squared", "window_start", "reason"]


def _at(fit: "Fit", day: date | None) -> dict[str, Any]:
    from settlewatch.forecast import Forecast

    if day is None or isinstance(fit, NoFit):
        return {}
    row = {"settlement_at_mm": fit.settlement_at(day).item()}
    if isinstance(fit, Forecast):
        row["at_low_mm"], row["at_high_mm"] = (edge.item() for edge in fit.band_at(day))
    return row


def _read(file: Path, options: SourceOptions | None) -> "pd.DataFrame":
    from settlewatch.assemble import with_keys
    from settlewatch.surveys import read_survey

    if not file.is_file():
        raise InputError(f"There is no file {file}.")
    try:
        survey = read_survey(file, options or SourceOptions())
    except SurveyError as error:
        hint = "On the command line a setting is a flag, such as --start-date 2024-03-01."
        raise SurveyError(f"{error}\n{hint}" if "[[sources]]" in str(error) else error) from None
    places = (
        (r.sheet and f' sheet "{r.sheet}"', f" row {r.row}" if r.row else "", r)
        for r in survey.rejects
    )
    _tell([f"Left out of {file}{sheet}{row}: {reject.reason}" for sheet, row, reject in places])
    if survey.readings.empty:
        raise SurveyError(f"{file} has no readings that could be taken.")
    return with_keys(survey.readings.assign(file=file.name))


def _tell(lines: list[str]) -> None:
    for line in lines[:_MOST_NOTES]:
        note(line)
    if len(lines) > _MOST_NOTES:
        note(f"... and {len(lines) - _MOST_NOTES} more.")
