"""The statuses of a zone and the kinds of alert."""

from typing import Literal

Status = Literal["loading", "preloading", "ready", "blocked", "unloaded", "monitoring"]
AlertKind = Literal[
    "unload_ready", "unload_withdrawn", "fill_rate_exceeded", "data_problem", "run_failed"
]
