"""Where the parallel tasks run: threads, processes on every core, or a Dask cluster."""

import copyreg
import os
from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar

from prefect import Task
from prefect.context import FlowRunContext
from prefect.futures import PrefectFuture
from prefect.task_runners import ProcessPoolTaskRunner, TaskRunner
from prefect.utilities.annotations import quote

from settlewatch.errors import InputError, SettlewatchError
from tasks.worker_process import cores, prepare_worker

R = TypeVar("R")
DASK_VARIABLE = "SETTLEWATCH_DASK_ADDRESS"
# A process takes seconds to start, which about this many plate analyses repay.
_PLATES_PER_PROCESS = 1500


# Prefect's quote comes back from pickling with its value inside a tuple, which breaks Dask.
copyreg.pickle(quote, lambda quoted: (quote, (quoted.value,)))


@dataclass(frozen=True)
class Workers:
    """A Prefect task runner, and how many tasks to keep in its hands."""

    runner: TaskRunner[Any]
    in_flight: int

    def map(self, task: Task[..., R], jobs: Iterable[Mapping[str, Any]]) -> Iterator[R]:
        """Run the task on each set of parameters, giving results in order.

        Jobs are handed over a few at a time, so that their copies do not fill the memory.
        """
        waiting: deque[PrefectFuture[R]] = deque()
        for job in jobs:
            # Unquoted, Prefect would search every reading for futures.
            parameters = {name: quote(value) for name, value in job.items()}
            waiting.append(self.runner.submit(task, parameters))
            if len(waiting) >= self.in_flight:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()


@contextmanager
def workers_for(plate_analyses: int, dask_address: str | None = None) -> Iterator[Workers]:
    """Workers that suit this much work. Call it within a flow."""
    address = dask_address or os.environ.get(DASK_VARIABLE)
    processes = min(cores(), plate_analyses // _PLATES_PER_PROCESS)
    if address:
        with _on_dask(address) as workers:
            yield workers
    elif processes > 1:
        with ProcessPoolTaskRunner(processes, initializer=prepare_worker) as runner:
            yield Workers(runner, 3 * processes)
    else:
        context = FlowRunContext.get()
        assert context is not None
        # Threads only take turns at long calculations, and lose time doing so.
        yield Workers(context.task_runner, 8 if plate_analyses < 200 else 2)


@contextmanager
def _on_dask(address: str) -> Iterator[Workers]:
    try:
        from prefect_dask import DaskTaskRunner
    except ImportError:
        raise InputError('A Dask address needs the dask extra: pip install ".[dask]"') from None
    with ExitStack() as stack:
        runner = stack.enter_context(DaskTaskRunner(address=address))
        try:
            threads = sum(runner.client.nthreads().values())
        except (OSError, ValueError) as error:
            raise SettlewatchError(
                f"The Dask scheduler cannot be reached: {error}. Start it, or run without Dask."
            ) from None
        yield Workers(runner, 3 * max(threads, 1))
