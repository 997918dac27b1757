"""The engineer's commands: the app, and the unloading request."""

from pathlib import Path

from settlewatch.errors import InputError
from settlewatch.language import speaking


def open_app(project: Path = Path(), /, *, port: int = 0, no_browser: bool = False) -> None:
    """Open the app in a browser: add files, review, run and request unloading.

    Args:
        project: The project folder. If it holds no project, the app starts one there.
        port: On 127.0.0.1. 0 takes any that is free.
        no_browser: Only print the address.
    """
    from config.project import project_folder
    from settlewatch_app.web.server import serve

    folder = project_folder(project).absolute()
    if folder.is_file():
        raise InputError(f"{folder} is a file. Name the project's folder, or a new one.")
    serve(folder, port, browser=not no_browser)


def request(project: Path, /, *, zone: str, engineer: str, reason: str = "") -> None:
    """Freeze a zone's case under requests/, as a Word document to sign, and print its folder.

    Args:
        project: The project folder.
        zone: The zone's name.
        engineer: Who asks for unloading.
        reason: Why, if the zone is not ready. It is printed on the first page.
    """
    from config.edits import ProjectFile
    from config.project import load_project
    from tasks.publish.store import Store

    folder = load_project(project).folder
    file, store = ProjectFile.read(folder), Store(folder)
    with speaking(file.project.settings.language):
        index = file.zone_index(zone)
        store.check_format()
        from flows.nightly import read_site
        from tasks.request.freeze import case_of, freeze

        site = read_site(file.project)
        case = case_of(site, index, min(store.latest_night() or site.today, site.today))
        print(freeze(file, site, case, engineer, reason))
