"""Delete old runs from the local server's database. It runs inside that server.

Prefect deletes old events itself. Its service for old runs never starts in the embedded server, and
would also delete the runs of any other flows that the user keeps in the same PREFECT_HOME.
"""

import asyncio
import logging
from datetime import UTC, datetime, timedelta
from uuid import UUID

import sqlalchemy as sa
from prefect.server.database import provide_database_interface
from prefect.server.models.artifacts import delete_artifact
from prefect.server.models.flow_runs import delete_flow_run

_KEPT = timedelta(days=30)
_FLOWS = ("nightly", "backfill")


async def prune_daily() -> None:
    """Prune now, and then once a day for as long as the server lives."""
    while True:
        try:
            for run in await _runs_before(datetime.now(UTC) - _KEPT):
                await _delete(run)
        except sa.exc.SQLAlchemyError:  # a busy database; the next time will do
            logging.getLogger(__name__).exception("Pruning failed")
        await asyncio.sleep(timedelta(days=1).total_seconds())


async def _runs_before(moment: datetime) -> list[UUID]:
    """Settlewatch's runs, in any state: one that was killed stays "running" for ever."""
    db = provide_database_interface()
    query = (
        sa.select(db.FlowRun.id, db.FlowRun.parameters)
        .join(db.Flow, db.Flow.id == db.FlowRun.flow_id)
        .where(db.Flow.name.in_(_FLOWS), db.FlowRun.expected_start_time < moment)
    )
    async with db.session_context() as session:
        runs = await session.execute(query)
        return [run for run, parameters in runs if {"folder", "dask_address"} <= set(parameters)]


async def _delete(run: UUID) -> None:
    """One transaction for each run, so that tonight's is not kept waiting."""
    db = provide_database_interface()
    async with db.session_context(begin_transaction=True, with_for_update=True) as session:
        # Task runs and states go with their run, but logs and artifacts do not.
        await session.execute(sa.delete(db.Log).where(db.Log.flow_run_id == run))
        artifacts = sa.select(db.Artifact.id).where(db.Artifact.flow_run_id == run)
        for artifact in (await session.scalars(artifacts)).all():
            await delete_artifact(session, artifact)  # type: ignore[attr-defined]
        await delete_flow_run(session, run)  # type: ignore[attr-defined]
