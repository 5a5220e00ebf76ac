"""The one short sentence at the top of a page, which gives the damage."""

from collections.abc import Sequence

from weakspot.network import Network
from weakspot.report import words
from weakspot.results.estimate import Estimate
from weakspot.results.measured import Measured

_MOST_NAMED, _LONGEST_NAMES = 3, 40
"""A loss is named if it has at most this many elements and letters. Otherwise it is counted."""


def loss_of(network: Network, elements: Sequence[int]) -> str:
    """Return "Bridge and Hospital", or "10 links" where the names would be long."""
    names = words.listing([words.element_name(network, e) for e in elements[:_MOST_NAMED]])
    is_short = 0 < len(elements) <= _MOST_NAMED and len(names) <= _LONGEST_NAMES
    # An id such as 17 would not read as a name.
    is_clear = is_short and not any(letter.isdigit() for letter in names)
    return names if is_clear else words.size_of(network, elements)


def damage(result: Measured, cause: str, before: Estimate, after: Estimate) -> str:
    """Say what share something takes: "Losing 5 nodes cuts 73.1% of the connected pairs"."""
    kind = before.kind if after.exact else after.kind
    return f"{cause} {takes(result, before.value - after.value, before)} ({kind})."


def takes(result: Measured, amount: float, before: Estimate) -> str:
    """Return "cuts off 12.5% of the demand", for an amount that is lost of what there was."""
    if amount <= 0:
        return "does no measurable damage"
    verb = "cuts off" if result.wording.by_loss else "cuts"
    return f"{verb} {share(result, amount, before)} of {whole(result)}"


def share(result: Measured, amount: float, before: Estimate) -> str:
    """Return an amount as a share of all demand, or else of what the intact network keeps."""
    total = result.full if result.wording.by_loss and result.full else before.value
    return words.percent(min(1.0, max(0.0, amount) / total) if total else 0.0)


def whole(result: Measured) -> str:
    """Return "the demand" or "the connected pairs", without any unit."""
    noun = result.unit.rpartition(" of ")[2] if result.wording.by_loss else result.unit
    return f"the {noun}"
