"""The verdicts alone, for when the report cannot be made and the last one may say "ready"."""

from contextlib import suppress
from html import escape
from pathlib import Path

from settlewatch.language import speaking, tr
from tasks.report.verdict_grids import status_title
from tasks.tabulate import Tabulated


def write_plain_page(path: Path, results: Tabulated, cause: str) -> None:
    """Never raises. It writes in place, which can work on a full disk or in an open file."""
    project = results.inputs.project
    language = project.settings.language
    with suppress(Exception), speaking(language):
        title = escape(f"{project.name}, {results.night}")
        warning = tr("The full report could not be written. {cause}", cause=cause)
        zones = "\n".join(
            f"<h2>{escape(zone['zone'])}: {escape(status_title(zone['status']))}</h2>"
            f"<p>{escape(zone['reason'])}</p>"
            for zone in results.tables["zones"].to_pylist()
        )
        page = (
            f'<!doctype html>\n<html lang="{language}"><meta charset="utf-8">'
            f'<meta name="viewport" content="width=device-width"><title>{title}</title>\n'
            '<body style="font-family: sans-serif; max-width: 50em; margin: auto; padding: 1em">'
            f"<h1>{title}</h1><p><strong>{escape(warning)}</strong></p>\n{zones}</body></html>\n"
        )
        path.write_bytes(page.encode(errors="replace"))
