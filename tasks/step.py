"""How a step becomes a Prefect task."""

from collections.abc import Callable
from typing import ParamSpec, TypeVar

from prefect import Task
from prefect.cache_policies import NO_CACHE

P = ParamSpec("P")
R = TypeVar("R")


def step(run_name: str) -> Callable[[Callable[P, R]], Task[P, R]]:
    """A task whose runs have this name, which may hold `{parameters}`.

    Results go to Parquet, so Prefect is told neither to hash the inputs nor to store the output.
    """

    def decorate(function: Callable[P, R]) -> Task[P, R]:
        return Task(function, task_run_name=run_name, cache_policy=NO_CACHE, persist_result=False)

    return decorate
