"""Get a night's warnings out even if the night cannot be stored.

Only warnings go this way. Leave to unload is never given for a night that is not on record.
"""

from collections.abc import Iterator
from contextlib import contextmanager

from settlewatch.errors import describe
from settlewatch.language import speaking
from tasks.notify.failure import audience_of, last_announced, record_and_send
from tasks.notify.raising import WARNINGS, changes, is_live
from tasks.publish.store import Store
from tasks.report.plain_page import write_plain_page
from tasks.report.step import REPORT
from tasks.request.register import naming_requests, standing_requests
from tasks.tabulate import Tabulated


@contextmanager
def warning_regardless(results: Tabulated) -> Iterator[None]:
    """If the block fails, send the warnings and replace a stale "ready" page. Hold the lock."""
    try:
        yield
    except Exception as error:
        project, night, tables = results.inputs.project, results.night, results.tables
        store, audience = Store(project.folder), audience_of(project)
        announced, live_night = last_announced(store)
        if is_live(night, results.inputs.today, live_night):
            with speaking(audience.language):
                new = changes(announced, tables["notices"].to_pylist(), tables["zones"].to_pylist())
                warnings = [change for change in new if change["kind"] in WARNINGS]
                warnings = naming_requests(warnings, standing_requests(project.folder, night))
            if any(warning["kind"] == "unload_withdrawn" for warning in warnings):
                write_plain_page(store.folder / REPORT, results, describe(error))
            record_and_send(store, audience, night, warnings)
        raise
