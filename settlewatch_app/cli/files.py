"""The commands that take one survey file, with no project and no Prefect."""

import json
import tomllib
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from cyclopts import Parameter
from pydantic import Field, ValidationError

from settlewatch.errors import InputError, NoFit, SurveyError
from settlewatch.language import tr
from settlewatch.surveys.advice import suggesting_flags
from settlewatch.surveys.options import SourceOptions
from settlewatch_app.cli.output import Format, note, print_rows

if TYPE_CHECKING:
    import pandas as pd

    from settlewatch.prediction import Fit
    from settlewatch.surveys.survey import Reject, Survey

_MOST_NOTES = 10


def _headers(_: object, tokens: Any) -> dict[str, str]:
    """`--headers "S acc=settlement_mm"` as often as needed, or a table as in TOML or JSON."""
    headers: dict[str, str] = {}
    if isinstance(tokens, dict):  # --headers.HEADING WORD
        headers, tokens = {heading: given[-1].value for heading, given in tokens.items()}, ()
    for text in (token.value.strip() for token in tokens):
        heading, equals, word = text.rpartition("=")
        try:
            if text.startswith("{") and text.endswith("}"):
                headers |= _table(text)
            elif equals:
                headers[heading.strip()] = word.strip()
            else:
                raise ValueError(text)
        except ValueError:
            raise ValueError('Write it as --headers "S acc=settlement_mm".') from None
    return headers


def _table(text: str) -> Any:
    try:
        return json.loads(text)
    except ValueError:
        return tomllib.loads(f"headers = {text}")["headers"]


class FileFlags(SourceOptions):
    """The keys of [[sources]], as they are typed on a command line."""

    columns: Annotated[tuple[str, ...] | None, Parameter(allow_leading_hyphen=True)] = Field(
        None, description='--columns "-,plate,x,y,level_m" names the columns if there is no header.'
    )
    headers: Annotated[dict[str, str] | None, Parameter(parse=False)] = None


_GROUP = "How to read the file"
Options = Annotated[FileFlags | None, Parameter(name="*", group=_GROUP)]
# Apart from the others, since cyclopts gives a model's fields no converter.
Headers = Annotated[
    dict[str, str] | list[str] | None,
    Parameter(
        converter=_headers,
        group=_GROUP,
        json_dict=False,
        allow_leading_hyphen=True,
        help='--headers "S acc=settlement_mm" says what an unknown heading means. May be repeated.',
    ),
]


def inspect(
    file: Path, /, *, format: Format = "table", options: Options = None, headers: Headers = None
) -> None:
    """Show how a survey file is read, before any cleaning. Settlement is positive downward."""
    import pandas as pd

    from settlewatch.assemble import surveyed_plates
    from settlewatch.cleaning import downward_mm

    survey = _read(file, options, headers)
    rows = _rows(survey, file)
    settlement_mm = rows["settlement_mm"].to_numpy(copy=True)
    plates = [plate.raw for plate in surveyed_plates(rows).values()]
    for plate, values_mm in zip(plates, downward_mm(plates), strict=True):
        settlement_mm[rows.index.get_indexer(pd.Index(plate.row_id))] = values_mm
    rows["settlement_mm"] = rows["settlement_mm"].where(rows["settlement_mm"].isna(), settlement_mm)
    shown = rows.drop(columns=["sign_known", "value_read", "file", "key"])
    if len(survey.piezometers):
        daily = survey.piezometers.astype({"readings": "Int64"})
        shown = pd.concat([shown, daily], ignore_index=True) if len(shown) else daily
    print_rows(shown.replace("", None).dropna(axis="columns", how="all"), format)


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
    headers: Headers = None,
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
        survey = _read(file, options, headers)
        if survey.readings.empty:
            raise SurveyError(
                tr("{file} holds only piezometers, which are judged in a project.", file=file)
            )
        if len(survey.piezometers):
            note(tr("The piezometers are left out: they are judged only in a project."))
        analysed = analyse_rows(file, _rows(survey, file), full_load, as_of or date.today())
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


def _read(file: Path, options: SourceOptions | None, headers: object) -> "Survey":
    from settlewatch.surveys import read_survey

    if not file.is_file():
        raise InputError(f"There is no file {file}.")
    try:
        given = SourceOptions.model_validate(dict(options or ()) | {"headers": headers})
    except ValidationError as error:
        cause = error.errors()[0]["msg"].removeprefix("Value error, ")
        raise InputError(f"--headers: {cause}.") from None
    with suggesting_flags():
        survey = read_survey(file, given)
    _tell([_left_out(file, reject) for reject in survey.rejects])
    _tell(_unread_notes(survey))
    if survey.listed:
        names = ", ".join(one.plate for one in survey.listed)
        note(tr("Listed with no reading: {names}.", names=names))
    if survey.readings.empty and survey.piezometers.empty:
        raise SurveyError(tr("{file} has no readings that could be taken.", file=file))
    return survey


def _rows(survey: "Survey", file: Path) -> "pd.DataFrame":
    from settlewatch.assemble import with_keys

    return with_keys(survey.readings.assign(file=file.name))


def _left_out(file: Path, reject: "Reject") -> str:
    place = str(file)
    if reject.reason.startswith(place):  # a whole sheet's error names its own place
        return reject.reason
    if reject.sheet:
        place = tr('{file}, sheet "{sheet}"', file=place, sheet=reject.sheet)
    if reject.row:
        place = tr("{place}, row {row}", place=place, row=reject.row)
    return tr("Left out of {place}: {reason}", place=place, reason=reject.reason)


def _unread_notes(survey: "Survey") -> list[str]:
    """A line for each reason, so that every column is named however many there are."""
    names: dict[str, dict[str, None]] = {}
    for one in survey.unread:
        name = f'"{one.heading}"' if one.heading else tr('sheet "{sheet}"', sheet=one.sheet)
        names.setdefault(one.reason, {})[name] = None
    return [
        tr("Not read: {names}. {reason}", names=", ".join(found), reason=reason)
        for reason, found in names.items()
    ]


def _tell(lines: list[str]) -> None:
    for line in lines[:_MOST_NOTES]:
        note(line)
    if len(lines) > _MOST_NOTES:
        note(f"... and {len(lines) - _MOST_NOTES} more.")
