"""Dates as surveyors spell them. Day or month first is never guessed."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import datetime, timedelta
from functools import lru_cache

ORDERS = ("DMY", "MDY", "YMD")
_CERTAIN = "certain"
_SERIAL_DAYS = (20_000, 80_000)  # 1954 to 2119; smaller numbers are elapsed days
_DAYS_TO_1904 = 1462
_MONTH_NAMES = [
    "jan january januari ene enero janeiro",
    "feb february februari febrero fev fevereiro",
    "mar march mrt maart marzo março marco",
    "apr april abr abril",
    "may mei mayo mai maio",
    "jun june juni junio junho",
    "jul july juli julio julho",
    "aug august augustus ago agosto",
    "sep sept september septiembre set setembro",
    "oct october okt oktober octubre out outubro",
    "nov november noviembre novembro",
    "dec december dic diciembre dez dezembro",
]
_MONTHS = {name: i for i, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}
_MONTH = "|".join(sorted(_MONTHS, key=len, reverse=True))
_ERAS = {"令和": 2018, "r": 2018, "平成": 1988, "h": 1988, "民國": 1911, "民国": 1911}
_ISO = r"(?:19|20)\d\d-\d\d-\d\d(?:[ T]\d\d:\d\d:\d\d)?"
_CLOCK = (
    r"(上午|下午|오전|오후|午前|午後)? ?(?<!\d)(\d{1,2})(?:[:时時](\d\d)分?|[时時])"
    r"(?::(\d\d)(?:[.,]\d+)?)? ?([ap])?(?:\.? ?m\.?)? ?(?:z|utc|[+-]\d\d:?\d\d)?$"
)
_WEEKDAY = (
    r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? |\(\D{1,9}\)|(?:星期|周)[一二三四五六日天]"
    r"| (?:mon|tue|wed|thu|fri|sat|sun)[a-z]*$|.曜日|.요일|[上下]午$"
    r"|^(?:ma|di|wo|do|vr|za|zo|[a-z]+dag|[a-zç]+-feira|lunes|martes|mi[eé]rcoles|jueves|viernes"
    r"|s[aá]bado|domingo),? "
)
_INSIDE_TEXT = (
    r"(?<!\d)(?:(?:令和|平成|民國|民国)?\d{1,4} ?[年년] ?\d{1,2} ?[月월] ?\d{1,2} ?[日일号]?"
    r"|(?:19|20)\d\d([-/._]) ?\d{1,2}\1 ?\d{1,2}|\d{1,2}([-/._])\d{1,2}\2(?:19|20)\d\d"
    r"|\d{1,2}/\d{1,2}/\d\d|(?:19|20)\d\d[01]\d[0-3]\d"
    rf"|\d{{1,2}}(?:st|nd|rd|th)?[-_ ]?(?:de )?(?:{_MONTH})\.?[-_, ]*(?:de )?(?:\d{{4}}|\d\d)"
    rf"|(?<![a-z])(?:{_MONTH})\.?[-_ ]\d{{1,2}}(?:st|nd|rd|th)?[-_, ]+\d{{4}})(?!\d)"
)
Options = dict[str, datetime]


class AmbiguousDate(Exception):
    """The text in `args[0]` is a different date in different orders."""


def find_dates(text: str) -> list[str]:
    """The parts of a title or a name that are dates."""
    if sum(map(str.isdigit, text)) < 3:
        return []
    found = (match[0] for match in re.finditer(_INSIDE_TEXT, text, re.I))
    return [part for part in found if date_options(part)]


def is_clock(text: str) -> bool:
    """Whether text is a time of day and nothing else."""
    return time_of_day(text) is not None


def time_of_day(text: str) -> timedelta | None:
    """The time since midnight in "14:30" or "2:30 PM"."""
    found = re.match(_CLOCK, unicodedata.normalize("NFKC", text).lower())
    return _since_midnight(found) if found else None


@lru_cache(maxsize=1 << 15)
def date_options(cell: str) -> Options:
    """The date that a cell means in each order that can read it. Empty if it is no date."""
    if len(cell) > 60:
        return {}
    try:
        if re.fullmatch(_ISO, cell):
            return {_CERTAIN: datetime.fromisoformat(cell)}
        text = " ".join(unicodedata.normalize("NFKC", cell).lower().split()).lstrip("'")
        text, clock = re.sub(_WEEKDAY, "", text).strip(), timedelta()
        if found := re.search(_CLOCK, text):
            text = re.sub(r"(?<=\d)t$", "", text[: found.start()].strip(" ,"))
            clock = _since_midnight(found)
        return {order: day + clock for order, day in _days(text).items()}
    except ValueError:
        return {}


def read_dates(
    cells: Iterable[str], order: str | None, usual_order: str | None = None
) -> list[datetime | None]:
    """Read cells that share one order; None for each that is no date.

    Args:
        order: The user's setting, which yields only to plain evidence against it.
        usual_order: The format's own order, used when nothing else decides.

    Raises:
        AmbiguousDate: Neither the cells nor the settings decide.
    """
    options = [(cell, date_options(cell) or _short_era_date(cell)) for cell in cells]
    open_ = {cell: found for cell, found in options if found and _CERTAIN not in found}
    chosen = _order_of(open_, order, usual_order) if open_ else _CERTAIN
    return [found.get(_CERTAIN) or found.get(chosen) for _, found in options]


def settles(cells: list[str], order: str) -> bool:
    """Whether `read_dates` would read the cells in this order, if it were set."""
    open_ = [found for found in map(date_options, set(cells)) if _CERTAIN not in found]
    counts = {o: sum(o in found for found in open_) for o in ORDERS}
    return counts[order] >= max(max(counts.values()) - 1, 1)


def from_1904_serial(cell: str) -> str:
    """A serial date that counts from 1904, as one that counts from 1900. Other cells are kept."""
    found = re.fullmatch(r"(\d{5})([.,]\d+)?", cell)
    return f"{int(found[1]) + _DAYS_TO_1904}{found[2] or ''}" if found else cell


def _short_era_date(cell: str) -> Options:
    """Japan's R6.3.4 and Taiwan's 113/03/04. Where no date is expected, these may be names."""
    found = re.fullmatch(r"(?:R(\d\d?)|(1[0-3]\d))[./](\d\d?)[./](\d\d?)", cell)
    if not found:
        return {}
    year = _ERAS["令和" if found[1] else "民國"] + int(found[1] or found[2])
    return _valid(_CERTAIN, str(year), found[3], found[4])


def _order_of(cells: dict[str, Options], order: str | None, usual_order: str | None) -> str:
    dates = {o: [found[o] for found in cells.values() if o in found] for o in ORDERS}
    most = max(map(len, dates.values()))
    # One mistyped date must not turn a whole column round.
    if order and dates[order] and len(dates[order]) >= most - 1:
        return order
    best = [o for o in ORDERS if len(dates[o]) == most]
    # With two-digit years, the wrong order scatters a few months over decades.
    spans = {o: (max(dates[o]) - min(dates[o])).days for o in best}
    best = [o for o in best if spans[o] < max(8 * 365, 8 * min(spans.values()))]
    if usual_order in best:
        return usual_order
    rivals = [o for o in ORDERS if o not in best and dates[o] and {o, best[0]} == {"DMY", "MDY"}]
    against = [cell for cell, found in cells.items() if best[0] not in found]
    if rivals and against and most - len(dates[rivals[0]]) < 3 * len(against):
        raise AmbiguousDate(against[0])
    for cell, found in cells.items():
        if len({found.get(o) for o in best}) > 1:
            raise AmbiguousDate(cell)
    return best[0]


def _since_midnight(found: re.Match[str]) -> timedelta:
    hour = int(found[2])
    if half := found[1] or found[5]:
        hour = hour % 12 + 12 * (half in ("p", "下午", "오후", "午後"))
    return timedelta(hours=hour, minutes=int(found[3] or 0), seconds=int(found[4] or 0))


def _days(text: str) -> Options:
    if re.fullmatch(r"\d{5}([.,]\d+)?", text):
        serial = float(text.replace(",", "."))
        when = datetime(1899, 12, 30) + timedelta(seconds=round(serial * 86400))
        return {_CERTAIN: when} if _SERIAL_DAYS[0] <= serial <= _SERIAL_DAYS[1] else {}
    if re.fullmatch(r"\d{6}|\d{8}", text):
        in_front = _valid(_CERTAIN, text[:4], text[4:6], text[6:]) if len(text) == 8 else {}
        return in_front or _in_any_order(text[:2], text[2:4], text[4:])
    era = r"(令和|平成|民國|民国|r|h)?"
    if found := re.fullmatch(rf"{era}(\d{{1,4}}) ?[年년] ?(\d+) ?[月월] ?(\d+) ?[日일号]?", text):
        year = str(_ERAS[found[1]] + int(found[2])) if found[1] else found[2]
        return _valid(_CERTAIN, year, found[3], found[4])
    if found := re.fullmatch(r"(\d\d?)-(\d\d?)[月월]-(\d\d|\d{4})", text):  # Excel's d-mmm-yy
        return _valid(_CERTAIN, found[3], found[2], found[1])
    if found := re.fullmatch(r"(\d{1,4}) ?([-/._ ]) ?(\d{1,2}) ?\2 ?(\d{1,4})\.?", text):
        return _in_any_order(found[1], found[3], found[4])
    return _with_month_name(text)


def _with_month_name(text: str) -> Options:
    parts = re.findall(r"\d+|[^\W\d_]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b|\b(de|of)\b", " ", text))
    months = [part for part in parts if part in _MONTHS]
    numbers = [part for part in parts if part.isdecimal()]
    if len(parts) != 3 or len(months) != 1 or len(numbers) != 2:
        return {}
    day, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
    return _valid(_CERTAIN, year, str(_MONTHS[months[0]]), day)


def _in_any_order(first: str, second: str, third: str) -> Options:
    if len(first) == 4:
        return _valid(_CERTAIN, first, second, third)
    return (
        _valid("DMY", third, second, first)
        | _valid("MDY", third, first, second)
        | _valid("YMD", first, second, third)
    )


def _valid(order: str, year: str, month: str, day: str) -> Options:
    if len(year) not in (2, 4) or len(day) > 2 or len(month) > 2:
        return {}
    number = int(year) if len(year) == 4 else int(year) + (2000 if int(year) < 70 else 1900)
    try:
        return {order: datetime(number, int(month), int(day))} if 1950 <= number < 2200 else {}
    except ValueError:
        return {}
