"""Set up a worker process."""

import gc
import multiprocessing
import os
import threading


def cores() -> int:
    """How many this process may use."""
    usable = getattr(os, "sched_getaffinity", None)
    return len(usable(0)) if usable else min(os.cpu_count() or 1, 60)  # Windows allows 61


def collect_garbage_rarely() -> None:
    """A large site makes millions of small objects, and hardly a cycle among them."""
    gc.freeze()
    gc.set_threshold(50_000)
    gc.enable()


def prepare_worker() -> None:
    """End with the parent, which cannot tidy up after being killed."""
    collect_garbage_rarely()
    parent = multiprocessing.parent_process()
    assert parent is not None

    def watch() -> None:
        parent.join()
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
