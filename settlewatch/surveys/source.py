"""The file being read, and what the caller has said about it."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from datetime import datetime, time
from pathlib import Path

from settlewatch.errors import SurveyError
from settlewatch.language import tr
from settlewatch.names import tidy_name
from settlewatch.surveys.dates import AmbiguousDate, date_options, find_dates, read_dates
from settlewatch.surveys.files import without_copy_mark
from settlewatch.surveys.options import Levelling, SourceOptions


class NotPlateData(SurveyError):
    """A table that holds something else. Beside a sheet of readings, it is only a helper."""


@dataclass(frozen=True)
class Source:
    """One file, or one sheet of it."""

    path: Path
    shown_as: str
    options: SourceOptions
    levelling: Levelling
    own_datum: bool = True
    is_plate: Callable[[str], bool] | None = None
    sheet: str = ""

    @property
    def stem(self) -> str:
        """The file's name, without its extension or the mark of a copy."""
        return tidy_name(without_copy_mark(self.path.stem))

    def on_sheet(self, sheet: str) -> "Source":
        """The same file, with messages that name this sheet."""
        return replace(self, sheet=sheet)

    def error(
        self, cause: str, setting: str = "", kind: type[SurveyError] = SurveyError
    ) -> SurveyError:
        """An error that names the file, the cause and the setting that settles it."""
        place = self.shown_as
        if self.sheet:
            place = tr('{file}, sheet "{sheet}"', file=place, sheet=self.sheet)
        message = f"{place}: {cause}"
        if setting:
            message += " " + tr("Add {setting} under [[sources]] in project.toml.", setting=setting)
        return kind(message)

    def dates(
        self, cells: Iterable[str], order: str | None = None, usual_order: str | None = None
    ) -> list[datetime | None]:
        """Read dates that share one order. `order` is what their heading states."""
        try:
            return read_dates(cells, order or self.options.date_order, usual_order)
        except AmbiguousDate as doubt:
            raise self._order_unknown(doubt.args[0]) from None

    def survey_date(self, stated: Iterable[str] = ()) -> datetime:
        """The date of a single survey: from its title block, sheet, file name or settings."""
        fallback = datetime.combine(self.options.date, time()) if self.options.date else None
        doubt = None
        for cells in (list(stated), _dates_in_name(self.sheet), _dates_in_name(self.stem)):
            try:
                if found := self._only_date(cells):
                    return found
            except SurveyError as error:
                doubt = error
                break
        if fallback:
            return fallback
        raise doubt or self.error(
            tr("no survey date was found. Put it in the file's name, as in 2024-03-01, or set it."),
            "date = 2024-03-01",
        )

    def _only_date(self, cells: list[str]) -> datetime | None:
        for cell in cells:
            # Six digits may be a job number, so they are a date only in the order that was set.
            if re.fullmatch(r"\d{6}", cell) and self.options.date_order not in date_options(cell):
                raise self._order_unknown(cell)
        dates = {date for date in self.dates(cells) if date}
        if len(dates) > 1:
            raise self.error(
                tr("it gives several dates for one survey: {dates}.", dates=", ".join(cells)),
                "date = 2024-03-01",
            )
        return dates.pop() if dates else None

    def _order_unknown(self, cell: str) -> SurveyError:
        return self.error(
            tr('the order of day, month and year in the date "{date}" is ambiguous.', date=cell),
            'date_order = "DMY" / "MDY" / "YMD"',
        )


def _dates_in_name(name: str) -> list[str]:
    with_time = re.findall(r"(?<!\d)(20\d{6})\d{4}(?:\d\d)?(?!\d)", name)
    short = re.findall(r"(?<!\d)(?:\d{8}|\d{6}|\d\d[-._]\d\d?[-._]\d\d?)(?!\d)", name)
    return find_dates(name) or [cell for cell in with_time + short if date_options(cell)]
