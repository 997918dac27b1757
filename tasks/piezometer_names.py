"""Which names a project takes for piezometers."""

from config.project import ProjectSettings


def uses_piezometers(settings: ProjectSettings) -> bool:
    return False


def reads_pore_pressure(name: str, settings: ProjectSettings) -> bool:
    return False
