"""Which columns say of each row when it was surveyed, at which plate, and what it holds."""

from settlewatch.surveys.dates import date_options, is_clock
from settlewatch.surveys.headings import QUANTITIES, TIMES, looks_like_name
from settlewatch.surveys.source import Source
from settlewatch.surveys.tables.column import Column, two_columns
from settlewatch.surveys.tables.grid import Kind
from settlewatch.surveys.tables.header import heading_of


def time_keys(columns: list[Column], source: Source) -> dict[str, Column]:
    """By role: a date, or year, month and days, or elapsed days; and perhaps a clock."""
    by_role: dict[str, list[Column]] = {}
    for column in columns:
        if role := _time_role(column):
            by_role.setdefault(role, []).append(column)
    # In a wide table's corner, "Plate" labels the names beside it and not the dates below.
    corner = [c for c in columns[:1] if c.role in ("plate", "number") and c.holds == Kind.DATE]
    if corner and "date" not in by_role and any(looks_like_name(c.heading.rest) for c in columns):
        by_role["date"] = corner
    keys = {}
    for role, found in by_role.items():
        best, *rivals = sorted(found, key=_doubt)
        if role == "date" or "date" not in by_role:
            _refuse_rivals(best, rivals, "date", source)
        keys[role] = best
    if "date" in keys or not {"year", "month", "days"} <= keys.keys():
        unused = ("year", "month", *(("days",) if "date" in keys else ()))
        keys = {role: column for role, column in keys.items() if role not in unused}
    return keys


def _time_role(column: Column) -> str | None:
    role, cells = column.role, column.sample[:40]
    if not cells or role not in (None, "year", "month", *TIMES):
        return None
    if role in ("year", "month"):
        return role
    if column.holds == Kind.DATE:
        return "date"
    if 2 * sum(map(is_clock, cells)) > len(cells):
        return "clock"
    counts = column.heading.unit in ("d", "h", "weeks")
    serials = 2 * sum(bool(date_options(cell)) for cell in cells) > len(cells) and not counts
    if role is None:
        first = column.index == 0 and not looks_like_name(column.heading.rest)
        return "date" if serials and first else None
    if serials or (role == "date" and not counts):
        return "date"
    return "days" if column.holds == Kind.NUMBER else None if role == "days" else "date"


def _doubt(column: Column) -> tuple[bool, ...]:
    """Sorts first the column whose heading is plainest."""
    heading = column.heading
    unsure = (
        bool(heading.rest),
        "current" not in heading.meanings,
        "cumulative" not in heading.meanings,
    )
    return (
        not heading.chosen,
        heading.role is None,
        column.holds == Kind.TEXT and heading.role in TIMES,
        *unsure,
    )


def _refuse_rivals(best: Column, rivals: list[Column], word: str, source: Source) -> None:
    for rival in rivals:
        if _doubt(rival) == _doubt(best) and rival.sample != best.sample and best.role:
            raise two_columns(best, rival, word, source)


def holds_labels(column: Column, source: Source) -> bool:
    """Whether a column says what each row holds: "level", "this survey", "cumulative"."""
    if column.holds != Kind.TEXT or column.role == "remark" or column.heading.chosen:
        return False
    labels = [heading_of(cell, source) for cell in list(dict.fromkeys(column.sample))[:40]]
    plain = [h for h in labels if h.role in QUANTITIES and not looks_like_name(h.rest)]
    return 2 * len(plain) >= len(labels) and not any(looks_like_name(h.rest) for h in labels)


def plate_key(
    columns: list[Column], when: Column | None, across: bool, source: Source
) -> Column | None:
    """The column of plates' names. `when` dates the rows; `across` if the headings are dates."""
    columns = [column for column in columns if column.sample]
    # "Plate 3" and "Plate type" only mention a plate.
    if sure := [c for c in columns if c.role == "plate" and not c.heading.rest]:
        return min(sure, key=lambda c: (*_doubt(c), c.holds != Kind.TEXT, -len(set(c.sample))))
    # Where rows share a date, something must tell them apart.
    needed = when is None or len(set(when.sample)) < 0.75 * len(when.sample)
    roles = (None, "number", "zone", "plate", "serial", *(TIMES if across else ()))
    columns = [column for column in columns if column.role in roles]
    if is_plate := source.is_plate:
        is_named = when is not None and not needed and is_plate(source.stem)
        columns = [c for c in columns if not is_named or any(map(is_plate, set(c.sample)))]
    if texts := [c for c in columns if c.holds == Kind.TEXT and _holds_names(c, when, needed)]:
        return min(texts, key=lambda c: (c.role == "zone", c.role != "number", -len(set(c.sample))))
    numbers = [c for c in columns if c.role == "number" and c.holds == Kind.NUMBER]
    if across:
        numbers = numbers or [c for c in columns[:1] if not c.heading.text]
    if when is not None and len(set(when.sample)) > 1:
        # A row's number never comes back, and a plate's does.
        numbers = [c for c in numbers if len(set(c.sample)) < 0.75 * len(c.sample)]
    return numbers[0] if numbers else None


def _holds_names(column: Column, when: Column | None, needed: bool) -> bool:
    if when is not None and column.role is None and looks_like_name(column.heading.rest):
        return False  # a plate's column, full of remarks
    names = set(column.sample)
    numbered = 2 * sum(map(looks_like_name, names)) > len(names)
    if column.role == "number":
        return needed or numbered
    if when is None:
        return numbered or column.index == 0
    return numbered and len(names) > 1 and (needed or 2 * len(column.sample) > len(when.sample))
