"""Results for some zones that have just been assessed, with nothing read from the store."""

from collections.abc import Sequence

from settlewatch.verdict import Assessment
from tasks.report.results import Results
from tasks.rows.details import detail_tables
from tasks.rows.nights import NightRows
from tasks.rows.readings import cleaned_table
from tasks.rows.site import with_site_tables
from tasks.site import Site


def results_of(site: Site, assessments: Sequence[Assessment]) -> Results:
    """The tables of these zones on their night, and the site's rejects."""
    night, project = assessments[0].night, site.project
    tables = NightRows(assessments).tables() | detail_tables(assessments)
    tables = with_site_tables(site, tables | {"cleaned": cleaned_table(assessments)}, night)
    return Results(project.name, site.language, night, tables, settings=project.settings)
