"""Find where a network with uncertain links is most vulnerable.

>>> import weakspot
>>> network = weakspot.read("topozoo:Abilene", probability=0.9)
>>> round(weakspot.evaluate(network).estimate.value, 3)
52.904
"""

from importlib import import_module
from typing import TYPE_CHECKING

# Names are imported on first use, so that the command line starts without NumPy or Numba.
if TYPE_CHECKING:
    from weakspot.errors import ClusterError, InputError, Interrupted, WeakspotError
    from weakspot.io import read
    from weakspot.network import Network
    from weakspot.results.comparison import Comparison, Trial
    from weakspot.results.critical import CriticalResult
    from weakspot.results.curve import Curve, CurvePoint
    from weakspot.results.cut_off import CutOff
    from weakspot.results.disaster import DamageMap, Disaster, Disk, OtherPlace
    from weakspot.results.element import Element
    from weakspot.results.estimate import Estimate, LowerBound
    from weakspot.results.estimates import Estimates
    from weakspot.results.evaluation import AnnualLoss, Evaluation, PeriodLoss, Risk
    from weakspot.results.explanation import Alternative, Contribution, Explanation, Piece, Spread
    from weakspot.results.hardening import Change, Hardening, OtherPlan
    from weakspot.results.info import Info, Probabilities
    from weakspot.results.isolation import ClosedSegment, Isolation
    from weakspot.results.loss import Loss
    from weakspot.results.ranking import Ranked, Ranking
    from weakspot.results.shortage import Shedding, Shortage
    from weakspot.tasks.compare import compare
    from weakspot.tasks.critical import critical
    from weakspot.tasks.curve import curve
    from weakspot.tasks.disaster import disaster
    from weakspot.tasks.evaluate import evaluate
    from weakspot.tasks.harden import harden
    from weakspot.tasks.info import info
    from weakspot.tasks.rank import rank

__version__ = "0.3.0"

__all__ = [
    "Alternative",
    "AnnualLoss",
    "Change",
    "ClosedSegment",
    "ClusterError",
    "Comparison",
    "Contribution",
    "CriticalResult",
    "Curve",
    "CurvePoint",
    "CutOff",
    "DamageMap",
    "Disaster",
    "Disk",
    "Element",
    "Estimate",
    "Estimates",
    "Evaluation",
    "Explanation",
    "Hardening",
    "Info",
    "InputError",
    "Interrupted",
    "Isolation",
    "Loss",
    "LowerBound",
    "Network",
    "OtherPlace",
    "OtherPlan",
    "PeriodLoss",
    "Piece",
    "Probabilities",
    "Ranked",
    "Ranking",
    "Risk",
    "Shedding",
    "Shortage",
    "Spread",
    "Trial",
    "WeakspotError",
    "compare",
    "critical",
    "curve",
    "disaster",
    "evaluate",
    "harden",
    "info",
    "rank",
    "read",
]

_MODULES = {
    "Alternative": "results.explanation",
    "AnnualLoss": "results.evaluation",
    "Change": "results.hardening",
    "ClosedSegment": "results.isolation",
    "ClusterError": "errors",
    "Comparison": "results.comparison",
    "Contribution": "results.explanation",
    "CriticalResult": "results.critical",
    "Curve": "results.curve",
    "CurvePoint": "results.curve",
    "CutOff": "results.cut_off",
    "DamageMap": "results.disaster",
    "Disaster": "results.disaster",
    "Disk": "results.disaster",
    "Element": "results.element",
    "Estimate": "results.estimate",
    "Estimates": "results.estimates",
    "Evaluation": "results.evaluation",
    "Explanation": "results.explanation",
    "Hardening": "results.hardening",
    "Info": "results.info",
    "InputError": "errors",
    "Interrupted": "errors",
    "Isolation": "results.isolation",
    "Loss": "results.loss",
    "LowerBound": "results.estimate",
    "Network": "network",
    "OtherPlace": "results.disaster",
    "OtherPlan": "results.hardening",
    "PeriodLoss": "results.evaluation",
    "Piece": "results.explanation",
    "Probabilities": "results.info",
    "Ranked": "results.ranking",
    "Ranking": "results.ranking",
    "Risk": "results.evaluation",
    "Shedding": "results.shortage",
    "Shortage": "results.shortage",
    "Spread": "results.explanation",
    "Trial": "results.comparison",
    "WeakspotError": "errors",
    "compare": "tasks.compare",
    "critical": "tasks.critical",
    "curve": "tasks.curve",
    "disaster": "tasks.disaster",
    "evaluate": "tasks.evaluate",
    "harden": "tasks.harden",
    "info": "tasks.info",
    "rank": "tasks.rank",
    "read": "io",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(f"module 'weakspot' has no attribute {name!r}")
        return getattr(import_module(f"weakspot.{_MODULES[name]}"), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
