"""What the flows ask of Prefect: names for their runs, threads, and a hook for failures."""

from datetime import date
from pathlib import Path
from typing import Any

from prefect import Flow
from prefect.client.schemas.objects import FlowRun, State
from prefect.runtime import flow_run
from prefect.states import get_state_exception
from prefect.task_runners import ThreadPoolTaskRunner

from config.project import project_folder
from tasks.notify.failure import report_failure


def run_name() -> str:
    """Such as "nightly container-yard 2024-07-01"."""
    parameters: dict[str, Any] = flow_run.parameters
    folder = project_folder(Path(parameters["folder"])).resolve().name
    night = parameters.get("as_of") or ("" if "every_days" in parameters else date.today())
    return f"{flow_run.flow_name} {folder} {night}".strip()


FLOW_OPTIONS: dict[str, Any] = {
    "flow_run_name": run_name,
    "persist_result": False,  # results go to Parquet
    # More threads would only take turns at long calculations, and lose time doing so.
    "task_runner": ThreadPoolTaskRunner(max_workers=2),
}


def alert_on_failure(flow: Flow[..., Any], flow_run: FlowRun, state: State[Any]) -> None:
    """Raise `run_failed`. Prefect's runner also calls this for a run whose process died."""
    error = get_state_exception(state) if state.data else RuntimeError(state.message)
    if isinstance(error, Exception):  # not Ctrl-C
        report_failure(project_folder(flow_run.parameters["folder"]), error)
