"""The `settlewatch` command."""

import io
import logging
import sys
from collections.abc import Callable, Sequence

from cyclopts import App, CycloptsError, Parameter

import settlewatch
from flows.runtime.working_folder import away_from_unreadable_settings
from settlewatch_app.cli import design, desk, files, projects, running, schedule
from settlewatch_app.cli.outcome import WRONG_USAGE, attempt

app = App(
    name="settlewatch",
    help="Says which preloaded zones may be unloaded, from the surveyors' own files.",
    version=lambda: settlewatch.__version__,
    default_parameter=Parameter(negative=()),
    result_action="return_value",
)
_design = App(name="design", help="Design calculations from a TOML file.", sort_key=99)
_COMMANDS: list[Callable[..., object]] = [
    desk.open_app,
    running.demo,
    projects.init,
    running.run,
    projects.status,
    files.inspect,
    files.analyse,
    projects.export,
    desk.request,
    running.backfill,
    schedule.schedule,
    running.serve,
    projects.test_alert,
    projects.backtest,
    projects.surcharge,
]
for _order, _command in enumerate(_COMMANDS):
    app.command(_command, name="open" if _command is desk.open_app else None, sort_key=_order)
for _command in (design.consolidation, design.creep, design.riprap, design.staged):
    _design.command(_command)
app.command(_design)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status."""
    for stream in (sys.stdout, sys.stderr):
        # A legacy console cannot show every name, which is no reason to fail.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    log = logging.getLogger("settlewatch")
    log.handlers, log.propagate = [logging.StreamHandler()], False
    try:
        command, bound, _ = app.parse_args(arguments, exit_on_error=False, print_error=True)
    except CycloptsError:
        return WRONG_USAGE
    try:
        with away_from_unreadable_settings(bound):
            return attempt(lambda: command(*bound.args, **bound.kwargs))
    except KeyboardInterrupt:
        return 130
