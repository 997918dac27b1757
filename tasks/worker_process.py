"""Set up a worker process."""

import multiprocessing
import os
import threading


def prepare_worker() -> None:
    """End with the parent, which cannot tidy up after being killed."""
    parent = multiprocessing.parent_process()
    assert parent is not None

    def watch() -> None:
        parent.join()
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
