"""Find who goes short of water after a removal."""

from typing import TYPE_CHECKING, cast

from weakspot.measures.base import Measure
from weakspot.results.deficits import Deficits
from weakspot.worlds.model import Model

if TYPE_CHECKING:
    from weakspot.measures.pressure import Pressure


def deficits_of(model: Model, measure: Measure) -> Deficits | None:
    """Return each node's deficit with everything up that can be, if the measure is pressure."""
    if measure.name != "pressure":
        return None
    model, plain = measure.without_valves(model)
    pressure = cast("Pressure", plain)
    found = pressure.outcome(model.best_world())
    return Deficits(
        demands=found.demanded,
        lost=(found.demanded - found.received).clip(0),
        lost_intact=(pressure.intact.demanded - pressure.intact.received).clip(0),
        from_hour=found.short_from,
        converged=found.converged,
    )
