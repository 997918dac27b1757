"""The load on a plate: its lifts, the start of constant load, lost vacuum and unloading."""

from settlewatch.loading.combine import load_history
from settlewatch.loading.history import Lift, LoadHistory, LoadReadings, LoadState
from settlewatch.loading.plan import LoadPlan, Stage

__all__ = ["Lift", "LoadHistory", "LoadPlan", "LoadReadings", "LoadState", "Stage", "load_history"]
