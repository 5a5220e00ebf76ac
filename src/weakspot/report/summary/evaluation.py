"""How connected a network is, in words."""

from weakspot.lookup import Lookup
from weakspot.report import words
from weakspot.report.blocks import Block, Paragraph, Table
from weakspot.report.summary.parts import figures, footing, heading
from weakspot.results.evaluation import Evaluation


def describe(result: Evaluation, rows: int) -> list[Block]:
    """Return the value, and what random failures take from it."""
    found = result.estimate
    samples = "" if found.exact else words.count(found.samples, "sample")
    return [
        heading(result.network),
        Paragraph(_answer(result), "strong"),
        _figures(result),
        footing(result.seed, result.seconds, f"method {result.method}", samples),
    ]


def _answer(result: Evaluation) -> str:
    state = "As it is"
    if words.removed_elements(result):
        state = f"Without {words.removal_size(result)} ({words.removal_names(result)})"
    value, kind = words.figure(result.estimate, result.full), result.estimate.kind
    return f"{state}, {_subject(result)} is {value} ({kind})."


def _subject(result: Evaluation) -> str:
    if result.all_terminal:
        remaining = "remaining " if result.node_positions else ""
        return f"the probability that all {remaining}nodes are connected"
    if not result.terminals:
        return words.quantity(result.measure, result.unit, result.full)
    lookup = Lookup(result.network)
    names = [result.network.label(lookup.node(node)) for node in result.terminals]
    if result.network.directed:
        return f"the probability that {names[0]} reaches {words.listing(names[1:])}"
    return f"the probability that {words.listing(names)} are connected"


def _figures(result: Evaluation) -> Table:
    rows, unit, full = {"on average": result.estimate}, result.unit, result.full
    if result.terminals or result.all_terminal:
        rows = {"connected": result.estimate, "not connected": result.estimate.short_of(1)}
        unit, full = "probability", None
    elif result.lost is not None and result.lost.high > 0:
        rows["lost to failures"] = result.lost
    return figures(rows, unit, full, of_share=False)
