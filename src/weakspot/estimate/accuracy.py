"""The accuracy that a user asks for, and the choice of the estimator that delivers it."""

from dataclasses import dataclass

from weakspot.estimate.proven.guarantee import prove
from weakspot.estimate.sampled.interval import HEADLINE, Figures, figures, figures_from
from weakspot.measures.base import Measure
from weakspot.results.estimate import Estimate
from weakspot.runtime.run import Run
from weakspot.spelling import option
from weakspot.worlds.model import Model

DEFAULT_DELTA = 0.05
"""The chance that a proven interval may be wrong, unless the user gives another."""
_PROMISED_WIDTH = 0.005
"""The half-width of a default interval, as a share of the value. A wider one gets a note."""


@dataclass(frozen=True)
class Accuracy:
    """A fixed number of samples, a proven relative error, or by default about ±0.5%."""

    samples: int | None = None
    """The number of worlds to draw, if the user fixed it."""
    epsilon: float | None = None
    """The relative error to prove, if the user asked for a proof."""
    delta: float | None = None
    """The chance that the proof may be wrong; None for `DEFAULT_DELTA`."""

    def estimate(self, model: Model, measure: Measure, run: Run) -> Estimate:
        """Return the mean of a measure, as accurately as asked or as the deadline allows.

        Without a deadline, sampling that would take hours is refused with an InputError.
        """
        return self.figures(model, measure, run).value

    def figures(self, model: Model, measure: Measure, run: Run) -> Figures:
        """Return the mean as `estimate` does, and also what random failures take from it."""
        if self.epsilon is not None:
            return prove(model, measure, run, self.epsilon, self.delta or DEFAULT_DELTA)
        if self.samples is not None:
            return figures_from(model, measure, run, self.samples)
        return figures(model, measure, run, HEADLINE)

    def shortfall(self, found: Estimate, *, timed_out: bool) -> tuple[str, ...]:
        """Return a note if an estimate is less accurate than was asked for."""
        if found.exact:
            return ()
        if self.samples is not None:
            drawn = f"The time limit allowed {found.samples:,} of the {self.samples:,} samples."
            return (drawn,) if found.samples < self.samples else ()
        half = (found.high - found.low) / 2
        width = f"{found.low:.3g} to {found.high:.3g}"
        if half < found.value / 2:
            width = f"±{100 * half / found.value:.3g}%"
        if self.epsilon is not None:
            most = 1 + self.epsilon
            if 0 < found.value <= most * found.low and found.high <= most * found.value:
                return ()
            return (
                f"The time limit ended the sampling before an error of {100 * self.epsilon:g}% "
                f"was proven. The wider interval, {width}, is proven.",
            )
        if half <= _PROMISED_WIDTH * found.value:
            return ()
        cause, remedy = (
            ("time limit", "more time") if timed_out else ("work cap", option("--samples"))
        )
        return (
            f"Sampling stopped at the {cause} after {found.samples:,} worlds, with an interval of "
            f"{width}. Give {remedy} for a narrower one.",
        )


def bound_note(what: str, found: Estimate) -> tuple[str, ...]:
    """Return a note if a figure may be more than twice what its sample showed."""
    if found.samples == 0 or found.high <= 2 * found.value:
        return ()
    return (
        f"{what} may depend on events too rare for a sample of {found.samples:,}. Read it as a "
        f"bound: at most {found.high:.3g}, with {100 * found.confidence:.4g}% confidence.",
    )
