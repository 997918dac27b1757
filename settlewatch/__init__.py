"""The engineering library. It needs neither Prefect nor a project folder.

The names in `__all__` are public, and stay so in later releases.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from settlewatch.api import *  # noqa: F403


def __getattr__(name: str) -> Any:
    # Late, so that `settlewatch --help` does not wait for pandas.
    if name == "__version__":
        return import_module("importlib.metadata").version("settlewatch")
    if name == "__all__" or not (name.startswith("_") or _is_submodule(name)):
        return getattr(import_module("settlewatch.api"), name)
    raise AttributeError(f"module 'settlewatch' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__getattr__("__all__"))


def _is_submodule(name: str) -> bool:
    return import_module("importlib.util").find_spec(f"settlewatch.{name}") is not None
