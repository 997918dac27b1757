"""Where the work runs: in this process, in one on every core, or on a Dask cluster."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import islice
from typing import Any, TypeVar

from prefect import Task
from prefect.futures import PrefectFuture
from prefect.task_runners import ProcessPoolTaskRunner, TaskRunner
from prefect.utilities.callables import get_call_parameters
from prefect.utilities.engine import collect_task_run_inputs_sync, link_state_to_task_run_result

from config.project import Project
from flows.runtime.worker_process import cores, prepare_worker
from settlewatch.errors import InputError, SettlewatchError
from tasks.clean import Batch
from tasks.memory import release_memory
from tasks.step import in_flow, step
from tasks.survey_files import FileRead, read_files

R = TypeVar("R")
DASK_VARIABLE = "SETTLEWATCH_DASK_ADDRESS"
# A process takes seconds to start. About this much analysis, or reading, repays that.
PLATES_PER_PROCESS = 1500
BYTES_PER_PROCESS = 20_000_000


@dataclass(frozen=True)
class Workers:
    """A Prefect task runner, or None for this process, and how many tasks it can run at once."""

    runner: TaskRunner[Any] | None = None
    count: int = 1

    def map(self, work: Callable[..., R], batches: Sequence[Batch], *shared: Any) -> Iterator[R]:
        """`work(batch, *shared)` for each batch. The steps that it calls run in the same worker.

        So only rows come back: sending fits between processes takes as long as making them.
        """
        if self.runner and not isinstance(work, Task):
            work = step("zones {batch.label}")(work)
            work.on_running(_release_last_batch)
        return self.stream(work, ((batch, *shared) for batch in batches))

    def stream(self, task: Callable[..., R], jobs: Iterable[tuple[Any, ...]]) -> Iterator[R]:
        """Run a task on each set of arguments, giving the results in order as they come.

        Unlike `Task.map`, it hands over a few jobs at a time, lest their copies fill the memory.
        The first few start at once, so that workers need not wait for earlier results to be used.
        """
        if (runner := self.runner) is None:
            return (task(*job) for job in jobs)
        assert isinstance(task, Task)
        futures = (_submit(runner, task, job) for job in jobs)
        return _results(deque(islice(futures, 3 * self.count)), futures)


def _submit(runner: TaskRunner[Any], task: Task[..., R], job: tuple[Any, ...]) -> PrefectFuture[R]:
    parameters = get_call_parameters(task.fn, job, {})
    # Prefect draws its graph by the identity of results, which pickling loses both ways.
    edges: dict[str, Any] = {
        name: collect_task_run_inputs_sync(value, max_depth=0) for name, value in parameters.items()
    }
    future: PrefectFuture[R] = runner.submit(task, parameters, dependencies=edges)
    return future


def _results(started: deque[PrefectFuture[R]], later: Iterator[PrefectFuture[R]]) -> Iterator[R]:
    while started:
        yield _linked_result(started.popleft())
        started.extend(islice(later, 1))


def _release_last_batch(task: object, task_run: object, state: object) -> None:
    """Finished tasks hold their fits in reference cycles, which a worker rarely collects."""
    release_memory()


def _linked_result(future: PrefectFuture[R]) -> R:
    result = future.result()
    link_state_to_task_run_result(future.state, result)
    return result


@contextmanager
def workers_for(plate_analyses: int, dask_address: str | None = None) -> Iterator[Workers]:
    """Workers that suit this much work."""
    address = dask_address or os.environ.get(DASK_VARIABLE)
    wanted = plate_analyses // PLATES_PER_PROCESS
    with _on_dask(address) if address and in_flow() else _processes(wanted) as workers:
        yield workers


def read_on_every_core(project: Project, files: Sequence[str]) -> list[FileRead]:
    """Read a large site's files in processes. Never on Dask, whose machines may not see them.

    The processes end here, since validation is next and needs the most memory.
    """
    size_bytes = 0
    for file in files:
        with suppress(OSError):  # reported when the file is read
            size_bytes += (project.folder / file).stat().st_size
    with _processes(min(len(files), size_bytes // BYTES_PER_PROCESS)) as workers:
        if workers.runner is None:
            return read_files(project, files)
        count = min(len(files), 4 * workers.count)
        jobs = ((project, files[first::count]) for first in range(count))
        parts = workers.stream(step("read files")(read_files), jobs)
        by_file = {read.file: read for part in parts for read in part}
    return [by_file[file] for file in files]


@contextmanager
def _processes(wanted: int) -> Iterator[Workers]:
    count = min(cores(), wanted)
    if count > 1 and in_flow():
        with ProcessPoolTaskRunner(count, initializer=prepare_worker) as runner:
            yield Workers(runner, count)
    else:
        yield Workers()


@contextmanager
def _on_dask(address: str) -> Iterator[Workers]:
    try:
        from prefect_dask import DaskTaskRunner
    except ImportError:
        raise InputError('A Dask address needs the dask extra: pip install ".[dask]"') from None
    with DaskTaskRunner(address=address) as runner:
        try:
            threads = sum(runner.client.nthreads().values())
        except (OSError, ValueError) as error:
            raise SettlewatchError(
                f"The Dask scheduler cannot be reached: {error}. Start it, or run without Dask."
            ) from None
        yield Workers(runner, max(threads, 1))
