"""Whole-process times against the floor, an empty Prefect flow that imports Great Expectations.

Run: python -m benchmarks.speed
"""

import os
import statistics
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

import flows  # noqa: F401 (gives the floor the same settings as the product)
from benchmarks.site import LAST_DAY, write_site

FLOOR = "from prefect import flow\nimport great_expectations\nflow(lambda: None, name='empty')()"
SETTLEWATCH = str(Path(sys.executable).with_name("settlewatch"))


def measure(*command: object, memory: bool = False) -> tuple[float, float, float]:
    """Seconds and, if asked for, the peak GB of the process alone and with all its children."""
    started, own_bytes, all_bytes = time.perf_counter(), 0, 0
    with tempfile.TemporaryFile() as log:
        process = psutil.Popen(list(map(str, command)), stdout=log, stderr=log)
        while memory and process.poll() is None:
            with suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                sizes = [member.memory_info().rss for member in family]
                own_bytes, all_bytes = max(own_bytes, sizes[0]), max(all_bytes, sum(sizes))
            time.sleep(0.2)
        if process.wait():
            log.seek(0)
            raise SystemExit(log.read().decode(errors="replace"))
    return time.perf_counter() - started, own_bytes / 1e9, all_bytes / 1e9


def median_seconds(*command: object, repeats: int) -> float:
    return statistics.median(measure(*command)[0] for _ in range(repeats))


def show(name: str, seconds: float, ratio: str = "") -> None:
    print(f"{name:<46}{seconds:7.2f} s  {ratio}", flush=True)


def main(root: Path) -> None:
    os.environ["PREFECT_HOME"] = str(root / "prefect")
    sites = {plates: write_site(root / str(plates), plates) for plates in (20, 200, 2000, 20000)}
    night = {
        plates: (SETTLEWATCH, "run", site, "--as-of", LAST_DAY) for plates, site in sites.items()
    }
    measure(sys.executable, "-c", FLOOR)  # creates Prefect's database
    floor = median_seconds(sys.executable, "-c", FLOOR, repeats=3)
    show("floor", floor)
    small = median_seconds(*night[20], repeats=3)
    show("a night of 20 plates", small, f"{small / floor:.2f} x floor")
    large = median_seconds(*night[2000], repeats=3)
    show("a night of 2,000 plates", large, f"{large / floor:.2f} x floor (target 2)")
    seconds, *_ = measure(SETTLEWATCH, "export", sites[2000])
    show("its workbook", seconds)
    seconds, *_ = measure(SETTLEWATCH, "backfill", sites[200])
    show(
        "a backfill of 200 plates over 365 nights",
        seconds,
        f"{seconds / floor:.2f} x floor (target 6)",
    )
    seconds, own_gb, all_gb = measure(*night[20000], memory=True)
    show("a night of 20,000 plates", seconds, f"{own_gb:.2f} GB, {all_gb:.2f} in all (target 3)")
    for name, base in (("the floor", floor), ("a night of 20 plates", small)):
        times = (
            f"{(seconds - base) / (large - base):.1f} x that" if large > base else "against none"
        )
        show(f"  its time above {name}", seconds - base, f"{times} of 2,000 plates (target 12)")
    seconds = median_seconds(*night[200], repeats=1)
    show("a night of 200 plates, 365 nights stored", seconds, f"{seconds / floor:.2f} x floor")
    pandas = median_seconds(sys.executable, "-c", "import pandas", repeats=9)
    show("import pandas", pandas)
    for name, arguments in {
        "status, 365 nights stored": ["status", sites[200]],
        "--help": ["--help"],
    }.items():
        seconds = median_seconds(SETTLEWATCH, *arguments, repeats=9)
        show(name, seconds, f"{seconds / pandas:.2f} x import pandas (target 2)")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
