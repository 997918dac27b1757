"""Try a call over the network a few times, within a time limit."""

import threading
import time
from collections.abc import Callable

_WAITS_SECONDS = (0, 1, 3)


class TimeLimit:
    """A number of seconds that starts to run out now."""

    def __init__(self, seconds: float) -> None:
        self._end = time.monotonic() + seconds

    def left_seconds(self) -> float:
        return max(0.0, self._end - time.monotonic())

    def extend(self, seconds: float) -> None:
        self._end += seconds


def with_retries(
    call: Callable[[], bool], limit: TimeLimit, wait_for_turn: Callable[[], float] = lambda: 0.0
) -> bool:
    """True once `call` is. `wait_for_turn` precedes each try, and the seconds it took are free."""
    for wait_seconds in _WAITS_SECONDS:
        if wait_seconds >= limit.left_seconds():
            break
        time.sleep(wait_seconds)
        limit.extend(wait_for_turn())
        if _attempt(call, limit):
            return True
    return False


def _attempt(call: Callable[[], bool], limit: TimeLimit) -> bool:
    answers: list[bool] = []
    # A server that trickles its answer never trips a socket timeout; a daemon thread can be left.
    thread = threading.Thread(target=lambda: answers.append(call()), daemon=True)
    thread.start()
    thread.join(limit.left_seconds())
    return any(answers)
