"""The one short sentence at the top of a page, which gives the damage."""

from collections.abc import Sequence

from weakspot.network import Network
from weakspot.report import parts, words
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
    """Say what something changes, in the figures of the cards below the sentence."""
    kind = before.kind if after.kind == "exact" else after.kind
    old, new = (words.figure(parts.foremost(result, x), result.full) for x in (before, after))
    is_lost = result.wording.by_loss and result.full
    if old == new:
        return f"{cause} makes no measurable difference ({kind})."
    if is_lost and old == "0%":
        return f"{cause} cuts off {new} of {whole(result)} ({kind})."
    verb = "raises" if (after.value < before.value) == bool(is_lost) else "cuts"
    subject = whole(result) + " that is lost" * bool(is_lost)
    return f"{cause} {verb} {subject} from {old} to {new} ({kind})."


def whole(result: Measured) -> str:
    """Return "the demand" or "the connected pairs", without any unit."""
    noun = result.unit.rpartition(" of ")[2] if result.wording.by_loss else result.unit
    return f"the {noun}"
