"""Run projects nightly as Prefect deployments."""

import asyncio
from collections.abc import Sequence

from prefect.deployments.runner import RunnerDeployment
from prefect.runner import Runner
from prefect.schedules import Cron
from prefect.types.entrypoint import EntrypointType

from config.project import Project
from flows.nightly import nightly
from settlewatch.errors import InputError
from tasks.notify.announce import slug


def deployment_of(project: Project, cron: str, dask_address: str | None = None) -> RunnerDeployment:
    """The nightly flow for one project, on a schedule in its own time zone."""
    try:
        schedule = Cron(cron, timezone=project.timezone)
    except ValueError:
        raise InputError(
            f'--cron "{cron}" is not a cron expression. "0 2 * * *" is 02:00 daily.'
        ) from None
    deployment = nightly.to_deployment(
        slug(project),
        schedule=schedule,
        parameters={"folder": str(project.folder.resolve()), "dask_address": dask_address},
        description="Nightly settlement verdicts",
        entrypoint_type=EntrypointType.MODULE_PATH,
    )
    assert isinstance(deployment, RunnerDeployment)
    return deployment


def serve(deployments: Sequence[RunnerDeployment]) -> None:
    """Wait for scheduled runs until stopped. Each has its own process, and fails alone."""
    runner = Runner(name="settlewatch", limit=2)
    for deployment in deployments:
        runner.add_deployment(deployment)
    # In this thread: on Windows, Ctrl-C cannot interrupt a wait for Prefect's own.
    asyncio.run(runner.start())
