"""A zone's verdict on any night, from its readings alone."""

from dataclasses import dataclass, field
from datetime import date

from settlewatch.days import to_date, to_day
from settlewatch.design.riprap import RiprapProgress, riprap_progress
from settlewatch.piezometers.profile import Profile
from settlewatch.prediction import METHODS, Analysis, analyse_zone
from settlewatch.verdict.judge import Verdict, judge
from settlewatch.verdict.standing import Evidence, Standing, standings
from settlewatch.zone import Zone

# A zone that has not met its limits outright in this many surveys is no longer held ready.
HOLD_SURVEYS = 10


@dataclass(frozen=True)
class Assessment:
    """A zone's analysis and verdict on one night. `riprap` is set for a riprap zone."""

    zone: Zone
    night: date
    analysis: Analysis
    standings: list[Standing]
    verdict: Verdict
    riprap: RiprapProgress | None = None
    pore_pressures: Profile = field(default_factory=Profile)


class Timeline:
    """Assesses one zone on any nights, analysing each survey once.

    To keep a zone near its limit from flapping, a verdict depends on the one before. That is
    worked out again from the earlier readings and never read from stored results, so a night
    comes out the same whether or not the nights before it were run.
    """

    def __init__(self, zone: Zone) -> None:
        self.zone = zone
        self._known: dict[int, tuple[Analysis, Evidence]] = {}

    def assess(self, night: date, analysis: Analysis | None = None) -> Assessment:
        """Judge the zone. Pass that night's `analysis` if it is already at hand."""
        analysis, evidence = self._analysed(night, analysis)
        plates = evidence.plates
        if self.zone.riprap is None:
            verdict = self._verdict(night, HOLD_SURVEYS)
            pore_pressures = evidence.pore_pressures(to_day(night))
            return Assessment(self.zone, night, analysis, plates, verdict, None, pore_pressures)
        records = {s.plate.name: s.plate.clean.record for s in plates}
        progress = riprap_progress(self.zone.riprap, records, to_day(night))
        newest = max((to_date(s.plate.clean.days[-1]) for s in plates), default=None)
        verdict = Verdict("monitoring", progress.reason, data_date=newest)
        return Assessment(self.zone, night, analysis, [], verdict, progress)

    def _verdict(self, night: date, surveys_back: int) -> Verdict:
        def was_ready() -> bool:
            days = self.zone.survey_days
            eve = to_date(days[days.searchsorted(to_day(night), "right") - 1] - 1)
            return surveys_back > 0 and self._verdict(eve, surveys_back - 1).status == "ready"

        return judge(self._analysed(night)[1], night, was_ready)

    def _evidence_on(self, day: float) -> Evidence:
        return self._analysed(to_date(day))[1]

    def _analysed(self, night: date, analysis: Analysis | None = None) -> tuple[Analysis, Evidence]:
        changes = int(self.zone.changing_days.searchsorted(to_day(night), "right"))
        if changes not in self._known:
            analysis = analysis or analyse_zone(self.zone, night, METHODS)
            days, criteria = self.zone.changing_days, self.zone.criteria
            since_day = float(days[changes - 1]) if changes else to_day(night)
            # Criteria that look back need the analyses of their own span kept too.
            back_days = criteria.min_days_met or 0
            back_days += criteria.prediction_change_days if criteria.max_prediction_change_mm else 0
            recent = days.searchsorted(since_day - back_days) - 2 * HOLD_SURVEYS
            self._known = {key: value for key, value in self._known.items() if key >= recent}
            plates = standings(self.zone, analysis)
            self._known[changes] = (
                analysis,
                Evidence(self.zone, analysis.cleaned, plates, since_day, self._evidence_on),
            )
        return self._known[changes]
