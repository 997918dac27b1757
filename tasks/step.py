"""How a step becomes a Prefect task. It is here, and not in flows/runtime, as steps import it."""

import errno
from collections.abc import Callable
from datetime import date
from typing import Any, Concatenate, ParamSpec, TypeVar, cast

from prefect import Task, get_run_logger
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.objects import State
from prefect.context import FlowRunContext, TaskRunContext
from prefect.futures import PrefectFuture
from prefect.utilities.annotations import opaque, quote

from tasks.memory import release_memory

P = ParamSpec("P")
R = TypeVar("R")
# Long enough for a virus scanner or a sync client to let go of a file.
RETRY_SECONDS = [1.0, 4.0]


class Step(Task[P, R]):
    """A task within a flow, and a plain function outside one, where no server is needed."""

    large = False
    otherwise: Callable[Concatenate[Exception, P], R] | None = None

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> R:  # type: ignore[override]
        if self.large:
            release_memory()
        try:
            if not in_flow():
                return self.fn(*args, **kwargs)
            return cast(R, self._through(super().__call__, args, kwargs))
        except Exception as error:
            if self.otherwise is None:
                raise
            return self.otherwise(error, *args, **kwargs)

    def submit(self, *args: P.args, **kwargs: P.kwargs) -> R:  # type: ignore[override]
        """Start on a thread. What it returns stands for the result in a call of another step."""
        if not in_flow():
            return self.fn(*args, **kwargs)
        return cast(R, self._through(super().submit, args, kwargs))

    @staticmethod
    def _through(call: Callable[..., Any], args: tuple[Any, ...], kwargs: dict[str, Any]) -> Any:
        return call(*map(_unsearched, args), **{k: _unsearched(v) for k, v in kwargs.items()})


def step(
    run_name: str,
    *,
    retry: bool = False,
    large: bool = False,
    otherwise: Callable[..., Any] | None = None,
) -> Callable[[Callable[P, R]], Step[P, R]]:
    """Make a function a step.

    Args:
        run_name: Of its task runs. It may hold `{parameters}`.
        retry: Try again after an error of a file or of the network.
        large: It takes much memory on a large site, so what earlier steps freed is released first.
        otherwise: Gives the result if the task fails, from the error and the same arguments.
    """

    def decorate(function: Callable[P, R]) -> Step[P, R]:
        task = Step(
            function,
            task_run_name=run_name,
            # Results go to Parquet, so Prefect need neither hash the inputs nor store the output.
            cache_policy=NO_CACHE,
            persist_result=False,
            retries=len(RETRY_SECONDS) if retry else 0,
            retry_delay_seconds=RETRY_SECONDS,
            retry_condition_fn=_may_pass,
        )
        task.large, task.otherwise = large, otherwise
        return task

    return decorate


def in_flow() -> bool:
    return FlowRunContext.get() is not None


def log_counts(**counts: object) -> None:
    """Log a line such as "clean A5 - plates: 12, flagged: 3". The UI's log names no tasks."""
    if running := TaskRunContext.get():
        parts = (f"{name.replace('_', ' ')}: {count}" for name, count in counts.items())
        get_run_logger().info("%s - %s", running.task_run.name, ", ".join(parts))


def _unsearched(value: Any) -> Any:
    """Prefect would search every reading for futures. Unlike `quote`, `opaque` keeps the graph."""
    if isinstance(value, date):
        return quote(value)  # or any step that handed the night on would seem to precede this one
    if isinstance(value, list):
        return [_unsearched(item) for item in value]
    if isinstance(value, PrefectFuture):
        value.result()  # raises its error, where Prefect would skip this step and return None
    return opaque(value)


def _may_pass(task: object, task_run: object, state: State[Any]) -> bool:
    return isinstance(state.data, OSError) and state.data.errno not in (errno.ENOSPC, errno.EFBIG)
