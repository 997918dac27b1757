"""Judge a zone against its criteria: `Timeline(zone).assess(night).verdict`."""

from settlewatch.verdict.checks import Check
from settlewatch.verdict.judge import Verdict
from settlewatch.verdict.timeline import Assessment, Timeline

__all__ = ["Assessment", "Check", "Timeline", "Verdict"]
