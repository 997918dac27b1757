"""How often a troubled zone is called ready, and what the gates cost a sound one.

Each kind of trouble is a project of simulated zones, read from its files, validated, cleaned,
forecast and judged against U = 90%. A ready is wrong while the slowest plate is truly under 89%,
the load is not what the records say, or the ground is slipping.

Run: python -m benchmarks.troubles [--zones 40] [--sound 150] [--first-seed 800000] [--only WORD]
"""

import argparse
import tempfile
from collections import Counter
from itertools import groupby
from pathlib import Path

import numpy as np

from benchmarks.troubles import harmless, readings, records, unseen
from benchmarks.troubles.site import LIMIT_PCT, Site
from config.project import load_project
from flows.nightly import read_site
from settlewatch.prediction import analyse_zone
from settlewatch.verdict import Timeline

GROUPS = {
    "Load, files and plate lists": records.KINDS,
    "Ground and readings": readings.KINDS,
    "Invented last": unseen.KINDS,
}
# Every survey is judged at the onset of a trouble, and then this many more, spread over the rest.
FIRST_SURVEYS, LATER_SURVEYS = 4, 7
SURVEYS_AFTER_READY = 8


def project_of(kind, seeds):
    """Each simulated zone with the zone that the pipeline makes of its files."""
    sites = [Site(f"Z{number:04}", seed) for number, seed in enumerate(seeds)]
    with tempfile.TemporaryDirectory() as name:
        folder, lines = Path(name), ["[criteria]", f"min_consolidation_pct = {LIMIT_PCT}"]
        (folder / "surveys").mkdir()
        for site in sites:
            kind(site)
            lines += site.save(folder)
        lines += [line for site in sites for line in site.tables]
        (folder / "project.toml").write_text("\n".join(lines), encoding="utf-8")
        return zip(sites, read_site(load_project(folder)).zones, strict=True)


def verdicts(site, zone, surveys):
    timeline = Timeline(zone)
    for survey in surveys:
        night = site.date(site.days[survey])
        yield survey, timeline.assess(night, analyse_zone(zone, night, ["forecast"])).verdict


def dangerous_surveys(site, kind):
    surveys = np.arange(site.since, site.last + 1)
    surveys = surveys[site.forbidden | (site.degree_pct()[surveys] < LIMIT_PCT - 1)]
    later = surveys[FIRST_SURVEYS:]
    picks = np.linspace(0, 1, LATER_SURVEYS) ** 1.5 * (len(later) - 1) if len(later) else []
    chosen = sorted({*surveys[:FIRST_SURVEYS], *(later[round(pick)] for pick in picks)})
    # A trouble in the records does not come and go with the noise.
    return chosen[::2] if kind in records.KINDS else chosen


def score_trouble(kind, seeds, verbose=False):
    """Zones in danger at some survey; of those, wrongly ready; and meeting the criteria."""
    counts = Counter()
    for seed, (site, zone) in zip(seeds, project_of(kind, seeds), strict=True):
        judged = list(verdicts(site, zone, dangerous_surveys(site, kind)))
        wrong = [survey for survey, verdict in judged if verdict.status == "ready"]
        counts["zones"] += bool(judged)
        counts["wrong"] += bool(wrong)
        counts["criteria met"] += any(_meets_criteria(verdict) for _, verdict in judged)
        if wrong and verbose:
            print(
                f"  seed {seed}: true U {site.degree_pct()[wrong[0]]:.1f}%, full load at survey "
                f"{site.full}, trouble at {site.since}, ready at {list(map(int, wrong))}"
            )
    return counts


def score_harmless(kind, seeds, verbose=False):
    """Days from truly ready to the criteria being met, and to ready; and the zones blocked."""
    met_days, ready_days, blocked, withdrawn = [], [], 0, 0
    for seed, (site, zone) in zip(seeds, project_of(kind, seeds), strict=True):
        # A block that lasts two surveys is still seen if the early surveys are judged in pairs.
        due = site.reaching(LIMIT_PCT - 2)
        surveys = [s for s in range(site.full, site.last + 1) if s >= due or (due - s) % 8 < 2]
        true_day, met, ready, seen = site.days[site.reaching(LIMIT_PCT)], [], [], []
        for survey, verdict in verdicts(site, zone, surveys):
            met += [site.days[survey] - true_day] * _meets_criteria(verdict)
            ready += [survey] * (verdict.status == "ready")
            seen.append(verdict)
            if ready and survey >= ready[0] + SURVEYS_AFTER_READY:
                break
        met_days.append(met[0] if met else np.inf)
        ready_days.append(site.days[ready[0]] - true_day if ready else np.inf)
        spells = [list(run) for held, run in groupby(seen, lambda v: v.status == "blocked") if held]
        longest = max(spells, key=len, default=[])
        blocked += len(longest) > 1
        withdrawn += bool(ready) and len(ready) <= min(SURVEYS_AFTER_READY, site.last - ready[0])
        if len(longest) > 1 and verbose:
            print(f"  seed {seed}: blocked at {len(longest)} surveys. {longest[0].reason[:160]}")
    return np.median(met_days), np.median(ready_days), blocked, withdrawn


def _meets_criteria(verdict):
    return bool(verdict.checks) and all(check.passed for check in verdict.checks)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--zones", type=int, default=40, help="of each trouble; half, of each habit"
    )
    parser.add_argument("--sound", type=int, default=150, help="sound zones")
    parser.add_argument("--first-seed", type=int, default=800_000, help="lower ones set the gates")
    parser.add_argument("--only", nargs="+", default=[""], help="kinds or groups with such a word")
    parser.add_argument("--verbose", action="store_true", help="list each zone that goes wrong")
    given = parser.parse_args()

    def chosen(title, kinds, first):
        for number, kind in enumerate(kinds):
            count = given.zones // 2 if kind in harmless.KINDS else given.zones
            count = given.sound if kind is harmless.sound else count
            seed = given.first_seed + first + 200 * number
            if any(word in f"{title} {kind.__name__}" for word in given.only):
                yield kind.__name__.replace("_", " "), kind, range(seed, seed + count)

    print("| Trouble | Zones | Criteria met | Wrongly ready |\n|---|---|---|---|")
    for number, (title, kinds) in enumerate(GROUPS.items()):
        total = Counter()
        for name, kind, seeds in chosen(title, kinds, 10_000 * number):
            total += (counts := score_trouble(kind, seeds, given.verbose))
            print(f"| {name} | {counts['zones']} | {counts['criteria met']} | {counts['wrong']} |")
        print(f"| **{title}** | {total['zones']} | {total['criteria met']} | {total['wrong']} |")
    print(
        "\n| Harmless | Zones | Delay without gates | With | Blocked | Withdrawn |\n"
        + "|---" * 6
        + "|"
    )
    for name, kind, seeds in chosen("Harmless", [*harmless.KINDS, harmless.sound], 50_000):
        figures = score_harmless(kind, seeds, given.verbose)
        print(f"| {name} | {len(seeds)} | " + " | ".join(f"{x:g}" for x in figures) + " |")


if __name__ == "__main__":
    main()
