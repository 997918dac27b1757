"""Exit statuses, and how errors become them."""

import os
import sys
import traceback
from collections.abc import Callable, Iterable

from settlewatch.errors import InputError, SettlewatchError, describe
from settlewatch_app.cli.output import note

DONE, FAILED, WRONG_USAGE, PUBLISHED_WITH_PROBLEMS = 0, 1, 2, 3
_WORST_FIRST = (FAILED, WRONG_USAGE, PUBLISHED_WITH_PROBLEMS, DONE)


def attempt(work: Callable[[], int | None]) -> int:
    """Do one piece of work. Only a fault of our own shows a traceback."""
    try:
        return work() or DONE
    except BrokenPipeError:  # such as `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return DONE
    except (SettlewatchError, OSError) as error:
        note(describe(error))
        return WRONG_USAGE if isinstance(error, InputError) else FAILED
    except Exception:
        traceback.print_exc()
        note("This is a fault in Settlewatch. Please report it, with the lines above.")
        return FAILED


def worst(statuses: Iterable[int]) -> int:
    return min(statuses, key=_WORST_FIRST.index, default=DONE)
