"""Judge one zone under settings that are not saved, without the cost of the rest of the site."""

from dataclasses import replace
from itertools import chain

from config.patterns import matching_keys
from config.project import Project, ProjectSettings
from settlewatch.assemble import is_reading, with_keys
from settlewatch.names import name_key
from tasks.site import Site, site_of
from tasks.validate import validate


def naming(settings: ProjectSettings) -> tuple[object, ...]:
    """The decisions on which the joining of plates' names, and so the checking of rows, depends."""
    retired = (c.plate for c in settings.corrections if c.action == "retire")
    return settings.model_dump_json(include={"plates"}), *retired


def trial_site(site: Site, project: Project, index: int) -> Site:
    """The same files under `project`. Only the zone at `index` may be judged from it.

    Other zones' plates keep one reading each, since a stray name is compared with every plate's.
    """
    ingested, settings = site.surveys.ingested, project.settings
    if naming(settings) == naming(site.project.settings):
        return site_of(project, site.surveys, site.today)
    rows = with_keys(ingested.rows)
    claimed = matching_keys(rows["key"].cat.categories, [zone.plates for zone in settings.zones])
    joined = {
        name_key(n) for p in settings.plates if p.other_names for n in (p.name, *p.other_names)
    }
    others = rows["key"].isin(set(chain(*claimed)) - {*claimed[index], *joined}) & is_reading(rows)
    kept = ingested.rows[~(others & rows["key"].where(others).duplicated())]
    surveys = validate(replace(ingested, rows=kept.reset_index(drop=True)), project, site.today)
    return site_of(project, surveys, site.today)
