"""The commands that work on a project without running a flow."""

from datetime import date
from importlib.resources import files
from pathlib import Path
from typing import Annotated, Literal

from cyclopts import Parameter

from settlewatch.errors import InputError, SettlewatchError
from settlewatch.language import speaking, tr
from settlewatch.text import printable
from settlewatch_app.cli.outcome import DONE, FAILED
from settlewatch_app.cli.output import Format, note, print_rows
from settlewatch_app.cli.summary import print_verdicts
from settlewatch_app.start.launcher import leave_launcher


def init(
    folder: Path,
    /,
    *,
    sources: Annotated[list[Path] | None, Parameter(name="--from", consume_multiple=True)] = None,
) -> None:
    """Start a project: write a commented project.toml, and surveys/.

    Args:
        folder: The project folder.
        sources: Survey files, or folders of them, to copy in and to propose zones from.
    """
    path = folder / "project.toml"
    if path.exists():
        raise InputError(f"{path} is already there, and was left as it is. Name another folder.")
    if sources:
        _init_from(folder, sources)
    else:
        (folder / "surveys").mkdir(parents=True, exist_ok=True)
        path.write_bytes(files("config").joinpath("template.toml").read_bytes())
        note(f"Edit {path}, put the surveyors' files in {folder / 'surveys'}, then:")
    note(f"  settlewatch run {folder}")
    note(f"Or do it all in a browser: settlewatch open {folder}")
    leave_launcher(folder)


def _init_from(folder: Path, sources: list[Path]) -> None:
    from settlewatch_app.start.project import propose

    proposal = propose(folder, sources)
    lines = [f"Survey files in {folder / 'surveys'}: {len(proposal.views)}."]
    lines += [f"Not a survey, so not copied: {file}" for file in proposal.passed_over]
    for zone in proposal.zones:
        gauges = f"; gauges {', '.join(zone['gauges'])}" if "gauges" in zone else ""
        lines.append(f"Zone {zone['name']}: plates {', '.join(zone['plates'])}{gauges}")
    for view in proposal.views:
        lines += view.problems[:1] if view.refused else []
        for question in proposal.questions.get(view.name, ()):
            lines.append(f"{view.name} needs {question.key}: {question.cause}")
    print(printable("\n".join(lines)))
    todo = "answer the questions under [[sources]], " if proposal.questions else ""
    note(f"In {folder / 'project.toml'}, {todo}check the zones and give your criteria. Then:")


def status(project: Path, /, *, format: Format = "table") -> None:
    """Show the latest verdicts, with their reasons."""
    from config.project import load_project
    from tasks.publish.store import Store
    from tasks.report.results import latest_night

    loaded = load_project(project)
    store = Store(loaded.folder)
    night = latest_night(store)
    zones = store.read_night("zones", night).to_pylist()
    if format == "table":
        print_verdicts(loaded.name, night, zones, loaded.settings.language)
    else:
        print_rows(zones, format)
    if (age_days := (loaded.today() - night).days) > 1:
        with speaking(loaded.settings.language):
            note(tr("These verdicts are {days} days old.", days=age_days))


def export(
    project: Path, /, *, output: Path | None = None, format: Literal["xlsx", "csv"] = "xlsx"
) -> None:
    """Write the latest night as an Excel workbook, or as a folder of CSV files.

    Args:
        project: The project folder.
        output: Where to write. Default: exports/settlewatch-DATE in the project folder.
    """
    from config.project import load_project
    from tasks.publish.store import Store
    from tasks.report.export import write_csv, write_workbook
    from tasks.report.results import latest_night, stored_results

    loaded = load_project(project)
    store = Store(loaded.folder)
    latest_night(store)
    with store.locked():
        results = stored_results(loaded)
    suffix, write = {"xlsx": (".xlsx", write_workbook), "csv": ("", write_csv)}[format]
    output = output or loaded.folder / "exports" / f"settlewatch-{results.night}{suffix}"
    output.parent.mkdir(parents=True, exist_ok=True)
    write(results, output)
    print(output)


def test_alert(project: Path, /) -> int:
    """Send a test message to each of the project's alert channels."""
    from config.project import load_project
    from tasks.notify.channel import ChannelError, Message, send

    loaded = load_project(project)
    channels = {channel.url_env: channel for channel in loaded.settings.alerts}
    if not channels:
        raise InputError(
            f"{loaded.folder / 'project.toml'} has no [[alerts]]. Add one with url_env."
        )
    with speaking(loaded.settings.language):
        title = tr("{site}: test message", site=loaded.name)
        message = Message(title, tr("Settlewatch can reach you here. No action is needed."))
        outcome = DONE
        for name, channel in channels.items():
            try:
                send(channel, [message], lambda _: None)
                print(tr("{channel}: sent", channel=name))
            except ChannelError as error:
                note(str(error))
                outcome = FAILED
    return outcome


def backtest(project: Path, /, *, each: bool = False, format: Format = "table") -> None:
    """Show how well each method would have predicted this site's later readings.

    Each method sees the first 40, 60 and 80% of the constant-load period, and predicts its last
    reading. A negative bias means too little settlement was predicted, which is the unsafe side.

    Args:
        project: The project folder.
        each: List every prediction, not the summary by zone and method.
    """
    from config.project import load_project
    from settlewatch.backtest import backtest_zone, summary

    loaded = load_project(project)
    from flows.nightly import read_site
    from tasks.tabulate import Inputs

    site = read_site(loaded)
    for problem in Inputs.of(site).refusals:
        note(problem)
    trials = [trial for zone in site.zones for trial in backtest_zone(zone, site.today)]
    if not trials:
        with speaking(loaded.settings.language):
            note(tr("No zone has been under constant load for long enough to test a prediction."))
    print_rows([trial.row() for trial in trials] if each else summary(trials), format)


def surcharge(
    project: Path,
    /,
    *,
    zone: str,
    extra_kpa: float,
    start: Annotated[date | None, Parameter(name="--from")] = None,
    as_of: date | None = None,
    format: Format = "table",
) -> None:
    """Estimate how much earlier a zone would be ready with an extra surcharge.

    Args:
        project: The project folder.
        zone: The zone's name.
        extra_kpa: The extra load.
        start: The day on which it goes on. Default: the day of --as-of.
        as_of: Use the readings dated up to this day. Default: today.
    """
    from config.project import load_project
    from settlewatch.names import name_key
    from settlewatch.verdict import Timeline
    from settlewatch.verdict.extras import surcharge_rows
    from settlewatch.verdict.wording import status_name

    loaded = load_project(project)
    names = [z.name for z in loaded.settings.zones if not z.riprap]
    if name_key(zone) not in map(name_key, names):
        raise InputError(f"--zone takes one of: {', '.join(names)}.")
    from flows.nightly import read_site

    chosen = next(z for z in read_site(loaded).zones if name_key(z.name) == name_key(zone))
    with speaking(loaded.settings.language):
        assessment = Timeline(chosen).assess(as_of or loaded.today())
        if assessment.verdict.status not in ("preloading", "ready"):
            raise SettlewatchError(
                tr(
                    "Zone {zone} is {status}. {reason}",
                    zone=chosen.name,
                    status=status_name(assessment.verdict.status),
                    reason=assessment.verdict.reason,
                )
            )
        rows = surcharge_rows(assessment.standings, extra_kpa, start or assessment.night)
        print_rows([{"zone": chosen.name} | row for row in rows], format)
        if rows[-1]["plate"] is None:
            note(tr("The last row is the zone. Stability under the extra load is not checked."))
        else:
            note(tr("The zone has no estimate until every plate has one."))
