"""Which names a project takes for piezometers."""

from config.patterns import plate_matches
from config.project import ProjectSettings
from settlewatch.surveys.headings import looks_like_piezometer


def uses_piezometers(settings: ProjectSettings) -> bool:
    return any(zone.piezometers for zone in settings.zones)


def claimed_patterns(settings: ProjectSettings) -> tuple[str, ...]:
    """The zones' piezometers, and the standpipes that they are corrected by."""
    standpipes = (entry.standpipe for entry in settings.piezometers if entry.standpipe)
    return (*(name for zone in settings.zones for name in zone.piezometers), *standpipes)


def reads_pore_pressure(name: str, settings: ProjectSettings) -> bool:
    """Whether a name that reads in kPa, with nothing else to tell by, is no vacuum gauge's."""
    gauges = tuple(gauge for zone in settings.zones for gauge in (zone.name, *zone.gauges))
    if not uses_piezometers(settings) or plate_matches(name, gauges):
        return False
    # "*" would take every gauge.
    telling = tuple(pattern for pattern in claimed_patterns(settings) if pattern.strip("*?"))
    return plate_matches(name, telling) or looks_like_piezometer(name)
