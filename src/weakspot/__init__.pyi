from .errors import ClusterError, InputError, Interrupted, WeakspotError
from .io import read
from .network import Network
from .results.comparison import Comparison, Trial
from .results.critical import CriticalResult
from .results.curve import Curve, CurvePoint, RemovalOrder
from .results.cut_off import CutOff
from .results.deficits import Deficits
from .results.disaster import DamageMap, Disaster, Disk, OtherPlace
from .results.element import Element
from .results.estimate import Estimate, LowerBound
from .results.estimates import Estimates
from .results.evaluation import AnnualLoss, Evaluation, PeriodLoss, Risk
from .results.explanation import Alternative, Contribution, Explanation, Piece, Spread
from .results.gate import Gate
from .results.hardening import Change, Hardening, OtherPlan
from .results.info import Info, Probabilities
from .results.isolation import ClosedSegment, Isolation
from .results.loss import Loss
from .results.pairs import Pair
from .results.ranking import Ranked, Ranking
from .results.shortage import Overload, Shedding, Shortage
from .tasks.compare import compare
from .tasks.critical import critical
from .tasks.curve import curve
from .tasks.disaster import disaster
from .tasks.evaluate import evaluate
from .tasks.harden import harden
from .tasks.info import info
from .tasks.rank import rank

__version__: str
__all__ = [
    "Alternative", "AnnualLoss", "Change", "ClosedSegment", "ClusterError", "Comparison",
    "Contribution", "CriticalResult", "Curve", "CurvePoint", "CutOff", "DamageMap", "Deficits",
    "Disaster", "Disk", "Element", "Estimate", "Estimates", "Evaluation", "Explanation", "Gate",
    "Hardening", "Info", "InputError", "Interrupted", "Isolation", "Loss", "LowerBound", "Network",
    "OtherPlace", "OtherPlan", "Overload", "Pair", "PeriodLoss", "Piece", "Probabilities", "Ranked",
    "Ranking", "RemovalOrder", "Risk", "Shedding", "Shortage", "Spread", "Trial", "WeakspotError",
    "compare", "critical", "curve", "disaster", "evaluate", "harden", "info", "rank", "read",
]  # fmt: skip
