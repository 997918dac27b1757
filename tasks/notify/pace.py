"""Keep to a service's messages per minute.

The service counts by address, whichever project or process sends, so the times of the last minute's
requests are shared through a file in the user's folder. Its name holds a hash, not the address.
"""

import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass

from config.user_folder import made_user_folder

# A request is timed as it leaves, and may reach the service some seconds later than the next does.
_MINUTE_SECONDS = 65
_in_this_process: dict[str, list[float]] = {}  # for an account that can write no file
_counting = threading.Lock()


@dataclass(frozen=True)
class Pace:
    """The turns of one address. With no `per_minute` there is no limit."""

    address_hash: str
    per_minute: int | None

    def turns_left(self) -> float:
        if self.per_minute is None:
            return float("inf")
        with self._last_minute() as times:
            return self.per_minute - len(times)

    def wait_for_turn(self) -> float:
        """Take the next turn. Returns the seconds that it had to wait."""
        waited_seconds = 0.0
        while self.per_minute is not None:
            with self._last_minute() as times:
                if len(times) < self.per_minute:
                    times.append(time.time())
                    break
                seconds = max(0.05, min(times) + _MINUTE_SECONDS - time.time())
            time.sleep(seconds)
            waited_seconds += seconds
        return waited_seconds

    @contextmanager
    def _last_minute(self) -> Iterator[list[float]]:
        """The times of the last minute's requests, to read or add to."""
        from filelock import FileLock

        with _counting, ExitStack() as stack:
            path, shared = None, []
            with suppress(OSError, ValueError, RuntimeError):  # no file yet, damaged, or no home
                path = made_user_folder() / f"pace-{self.address_hash}.txt"
                stack.enter_context(FileLock(path.with_suffix(".lock"), timeout=5))
                shared = _recent([float(word) for word in path.read_bytes().split()])
            times = max(shared, _recent(_in_this_process.get(self.address_hash, [])), key=len)
            yield times
            _in_this_process[self.address_hash] = times
            if path:
                with suppress(OSError):
                    path.write_text(" ".join(map(str, times)), encoding="ascii")


def _recent(times: list[float]) -> list[float]:
    """A clock that has been set back leaves times in the future, which must not block for long."""
    return [moment for moment in times if abs(time.time() - moment) < _MINUTE_SECONDS]
