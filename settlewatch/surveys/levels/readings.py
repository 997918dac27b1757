"""From a book of lines to the plates' readings."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime

from settlewatch.language import tr
from settlewatch.names import name_key
from settlewatch.surveys.levels.lines import Book, Line
from settlewatch.surveys.levels.network import Level, Network, agree
from settlewatch.surveys.levels.points import PointNames
from settlewatch.surveys.levels.reduce import Spoiled, reduce_line
from settlewatch.surveys.source import Source
from settlewatch.surveys.survey import Listed, Misclosure, Reject, Survey, as_readings, never_read


def to_survey(book: Book, dates: list[datetime], source: Source) -> Survey:
    """Reduce, tie and check a book. `dates` holds the date of each of its lines."""
    names = PointNames(source)
    own_datum = source.own_datum and not source.levelling.benchmarks
    surveys = defaultdict(list)
    for line, date in zip(book.lines, dates, strict=True):
        surveys[date].append(line)
    rejects = book.rejects + list(_lone_readings(book, names))
    rows, misclosures = [], list[Misclosure]()
    for date, lines in surveys.items():
        network = Network(date, names, source.levelling)
        _work_through(network, lines, own_datum)
        rejects += network.rejects
        misclosures += network.misclosures
        for levels in _agreeing(network.levels, names):
            # On its own datum, a level is shown just as the instrument stored it.
            used = levels[:1] if own_datum else levels
            level_m = round(sum(level.level_m for level in used) / len(used), 6) + 0.0
            point = levels[0].point
            event = next((e for level in levels if (e := level.point.sight.event)), "")
            rows.append(
                {"plate": point.name, "date": date, "level_m": level_m, "event": event}
                | {"value_read": point.sight.text, "row": point.sight.row}
            )
    rejects.sort(key=lambda reject: reject.row or 0)
    readings = as_readings(rows, source.sheet)
    return Survey(
        readings,
        tuple(replace(reject, sheet=source.sheet) for reject in rejects),
        tuple(sorted(misclosures, key=lambda check: check.row)),
        never_read(_plates_named(book, dates, names), readings),
    )


def _plates_named(book: Book, dates: list[datetime], names: PointNames) -> list[Listed]:
    dated = zip(book.lines, dates, strict=True)
    named = [(point, date) for line, date in dated for point in line.points()]
    outside = [*(sight.point for sight in book.lone), *(reject.plate for reject in book.rejects)]
    named += [(point, min(dates)) for point in outside + book.unsighted if dates]
    return [Listed(point, date) for point, date in dict.fromkeys(named) if names.is_plate(point)]


def _work_through(network: Network, lines: list[Line], own_datum: bool) -> None:
    runs = []
    for line in lines:
        try:
            run = reduce_line(line, network.names)
        except Spoiled as fault:
            row, cause = fault.args
            reason = tr(
                "Line {line} was not taken: at row {row}, {cause}. Put that row right, or copy "
                "the file again.",
                line=line.name,
                row=row,
                cause=cause,
            )
            network.rejects.append(Reject(reason, row))
            continue
        runs += [run] if run else []
    if own_datum:
        network.on_own_datum(runs)
    else:
        setups = (setup for line in lines for setup in line.setups)
        sights = (sight for setup in setups for sight in setup.fores[:1] + setup.sides)
        network.on_benchmarks(runs, Counter(name_key(sight.point) for sight in sights))


def _agreeing(levels: list[Level], names: PointNames) -> Iterator[list[Level]]:
    """Each plate's levels, together while they agree. Cleaning judges those that conflict."""
    groups: dict[str, list[list[Level]]] = defaultdict(list)
    for level in levels:
        if names.is_plate(level.point.name):
            found = groups[name_key(level.point.name)]
            # A reading that the surveyor struck out must not enter a mean.
            alike = (
                group
                for group in found[-10:]
                if agree(group[0], level) and _struck_out(group[0]) == _struck_out(level)
            )
            if group := next(alike, None):
                group.append(level)
            else:
                found.append([level])
    for found in groups.values():
        yield from found


def _struck_out(level: Level) -> bool:
    return level.point.sight.event == "deselected"


def _lone_readings(book: Book, names: PointNames) -> Iterator[Reject]:
    for sight in book.lone:
        if names.is_plate(sight.point):
            reason = tr(
                "{plate} was read outside a levelling line, so it has no level. Read it as an "
                "intermediate sight within a line.",
                plate=sight.point,
            )
            yield Reject(reason, sight.row, plate=sight.point)
