"""The file being read, and what the caller has said about it."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from datetime import datetime, time
from pathlib import Path

from settlewatch.errors import SurveyError
from settlewatch.language import tr
from settlewatch.names import tidy_name
from settlewatch.surveys.advice import ANY_DATE, Advice
from settlewatch.surveys.dates import (
    ORDERS,
    AmbiguousDate,
    date_options,
    find_dates,
    from_1904_serial,
    read_dates,
    settles,
)
from settlewatch.surveys.files import without_copy_mark
from settlewatch.surveys.options import Levelling, SourceOptions


class NotPlateData(SurveyError):
    """A table that holds something else. Beside a sheet of readings, it is only a helper."""


class Derived(NotPlateData):
    """A table of changes, rates or coordinates. Beside a sheet of readings it needs no mention."""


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
    from_1904: bool = False  # a workbook's serial dates count from 1904
    is_piezometer: Callable[[str], bool] | None = None

    @property
    def stem(self) -> str:
        """The file's name, without its extension or the mark of a copy."""
        return tidy_name(without_copy_mark(self.path.stem))

    def on_sheet(self, sheet: str, from_1904: bool = False) -> "Source":
        """The same file, with messages that name this sheet."""
        return replace(self, sheet=sheet, from_1904=from_1904)

    def error(
        self, cause: str, advice: Advice | None = None, kind: type[SurveyError] = SurveyError
    ) -> SurveyError:
        """An error that names the file, the cause and the setting that settles it."""
        place = self.shown_as
        if self.sheet:
            place = tr('{file}, sheet "{sheet}"', file=place, sheet=self.sheet)
        return kind(self.advised(f"{place}: {cause}", advice))

    def advised(self, cause: str, advice: Advice | None) -> str:
        """The cause, then the flag or the lines of project.toml that settle it."""
        in_project = self.shown_as.startswith("surveys/")
        files = self.shown_as.removeprefix("surveys/") if in_project else self.path.name
        sentence = advice.sentence(files, self.options.headers or {}) if advice else ""
        return f"{cause} {sentence}".rstrip()

    def dates(
        self, cells: Iterable[str], order: str | None = None, usual_order: str | None = None
    ) -> list[datetime | None]:
        """Read dates that share one order. `order` is what their heading states."""
        cells = [from_1904_serial(cell) for cell in cells] if self.from_1904 else list(cells)
        try:
            return read_dates(cells, order or self.options.date_order, usual_order)
        except AmbiguousDate as doubt:
            orders = [] if order else [o for o in ORDERS if settles(cells, o)]
            raise self._order_unknown(doubt.args[0], orders) from None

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
            Advice("date", ANY_DATE),
        )

    def _only_date(self, cells: list[str]) -> datetime | None:
        for cell in cells:
            # Six digits may be a job number, so they are a date only in the order that was set.
            if re.fullmatch(r"\d{6}", cell) and self.options.date_order not in date_options(cell):
                raise self._order_unknown(cell, list(date_options(cell)))
        dates = {date for date in self.dates(cells) if date}
        if len(dates) > 1:
            raise self.error(
                tr("it gives several dates for one survey: {dates}.", dates=", ".join(cells)),
                Advice("date", ANY_DATE),
            )
        return dates.pop() if dates else None

    def _order_unknown(self, cell: str, orders: list[str]) -> SurveyError:
        if not orders:
            cause = tr(
                'its dates, such as "{date}", have day and month in different orders. Write them '
                "as 2024-03-01.",
                date=cell,
            )
            return self.error(cause)
        return self.error(
            tr('the order of day, month and year in the date "{date}" is ambiguous.', date=cell),
            Advice("date_order", *orders),
        )


def _dates_in_name(name: str) -> list[str]:
    with_time = re.findall(r"(?<!\d)(20\d{6})\d{4}(?:\d\d)?(?!\d)", name)
    short = re.findall(r"(?<!\d)(?:\d{8}|\d{6}|\d\d[-._]\d\d?[-._]\d\d?)(?!\d)", name)
    return find_dates(name) or [cell for cell in with_time + short if date_options(cell)]
