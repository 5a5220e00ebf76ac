"""What the summaries of several results share."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from weakspot.report import words
from weakspot.report.blocks import Card, Column, Paragraph, SummaryTable
from weakspot.results.base import Result
from weakspot.results.element import Element
from weakspot.results.estimate import Estimate
from weakspot.results.explanation import Explanation
from weakspot.results.measured import Measured
from weakspot.results.removal import RemovalResult
from weakspot.spelling import file_name

if TYPE_CHECKING:
    from weakspot.results.disaster import Disaster
    from weakspot.results.evaluation import Evaluation

_KINDS = {"exact", "proven", "estimated"}


def heading(result: Result, *, probabilities: bool = True) -> Paragraph:
    """Return the line that says which network a result is about, and what is measured."""
    network = result.network
    one_way = int(network.one_way.sum())
    links = words.count(network.link_count, "link")
    if network.directed and one_way == network.link_count:
        links = words.count(one_way, "one-way link")
    elif one_way:
        links += f" ({one_way:,} one-way)"
    name = file_name(network.origin.name)
    text = f"{name}: {words.count(network.node_count, 'node')}, {links}"
    if probabilities and network.link_count:
        span = probability_range(network.probabilities.min(), network.probabilities.max())
        text += f", each up with probability {span}"
    if network.node_probabilities is not None and network.node_probabilities.min() < 1:
        text += "; nodes can fail too"
    if network.node_weights is not None:
        text += "; nodes count by their weight"
    if network.groups is not None:
        text += f"; {words.count(len(network.groups.names), 'shared-risk group')}"
    if network.scenarios is not None:
        text += f"; {words.count(len(network.scenarios.names), 'scenario')}"
    if network.valves is not None:
        text += f"; a burst closes its segment, one of {network.valves.segment_count:,}"
    if network.origin.reading:
        text += f"; {network.origin.reading}"
    if isinstance(result, Measured):
        text += f"; measure {result.measure}"
        text += f" ({result.wording.conditions})" if result.wording.conditions else ""
    return Paragraph(text, "faint")


def probability_range(low: float, high: float) -> str:
    """Return "0.9" or "0.27 to 0.99"."""
    return " to ".join(dict.fromkeys(words.number(float(end)) for end in (low, high)))


def footing(seed: int, seconds: float, *facts: str) -> Paragraph:
    """Return the line that says how a result was reached."""
    text = ", ".join([*filter(None, facts), f"seed {seed}", f"{seconds:.1f} s"])
    return Paragraph(f"{words.capitalised(text)}.", "faint")


def estimate_columns(
    estimates: Sequence[Estimate | None], unit: str, full: float | None, *, of_share: bool = True
) -> list[Column]:
    """Return each estimate's value, share, interval and kind; a blank for a missing one.

    The interval is that of the share if there is one, unless `of_share` is false.
    """
    level = next((e.confidence for e in estimates if e and not e.exact), 0.95)
    whole = full if of_share else None
    values = Column(unit, [words.figure(e) if e else "" for e in estimates], numeric=True)
    shares = Column("share", [words.figure(e, full) if e and full else "" for e in estimates], True)
    spans = [words.interval(e, whole) if e and not e.exact else "" for e in estimates]
    intervals = Column(f"{words.confidence(level)} interval", spans)
    kinds = Column("", [e.kind if e else "" for e in estimates])
    return [values, shares, intervals, kinds] if whole else [values, intervals, shares, kinds]


def titled(title: str, columns: Sequence[Column], remark: str = "") -> SummaryTable:
    """Return a table. If all its estimates are of one kind, the title says so, to save room."""
    for column in columns:
        if len(kinds := set(column.cells) - {""}) == 1 and kinds <= _KINDS and not column.header:
            others = [other for other in columns if other is not column]
            return SummaryTable(others, f"{title} ({kinds.pop()})", remark)
    return SummaryTable(columns, title, remark)


def figures(
    rows: dict[str, Estimate], unit: str, full: float | None, *, of_share: bool
) -> SummaryTable:
    """Return a table of some named estimates."""
    columns = estimate_columns(list(rows.values()), "value", full, of_share=of_share)
    return titled(words.capitalised(unit), [Column("", list(rows)), *columns])


def fact_table(facts: Mapping[str, str], title: str = "") -> SummaryTable:
    """Return a row for each fact that is not empty."""
    known = {name: fact for name, fact in facts.items() if fact}
    return SummaryTable([Column("", list(known)), Column("", list(known.values()))], title)


def foremost(result: Measured, estimate: Estimate) -> Estimate:
    """Return what is left, or what is lost if the measure's owner thinks in that."""
    if not (result.wording.by_loss and result.full):
        return estimate
    lost = estimate.short_of(result.full)
    digits = 13 - math.floor(math.log10(result.full))  # The rest is the subtraction's rounding.
    return Estimate.exactly(round(lost.value, digits), lost.converged) if lost.exact else lost


def foremost_unit(result: Measured) -> str:
    """Return what the figures of `foremost` count."""
    return f"{result.unit} lost" if result.wording.by_loss and result.full else result.unit


def change(result: Measured, before: Estimate, after: Estimate) -> str:
    """Say how a figure changes, in a clause that ends with how far that can be trusted."""
    kind = before.kind if after.kind == "exact" else after.kind
    if result.wording.by_loss and result.full:
        old, new = (words.figure(foremost(result, value)) for value in (before, after))
        share = words.figure(foremost(result, after), result.full)
        subject, ending = "the expected loss", f" {result.unit}, which is {share} of all"
    else:
        old, new = (words.figure(value, result.full) for value in (before, after))
        subject, ending = result.quantity, ""
    rises = foremost(result, after).value > foremost(result, before).value
    verb = f"{'rises' if rises else 'falls'} from {old} to" if old != new else "stays at"
    if old != new and max(before.low, after.low) <= min(before.value, after.value):
        verb = f"does not measurably change, from {old} to"
    return f"{subject} {verb} {new}{ending} ({kind})"


def level(result: Measured, estimate: Estimate) -> str:
    """Say what a figure is, in a clause that ends with how far that can be trusted."""
    if result.wording.by_loss and result.full:
        lost = foremost(result, estimate)
        amount = f"{words.figure(lost)} {result.unit}, which is {words.figure(lost, result.full)}"
        return f"the expected loss is {amount} of all ({lost.kind})"
    return f"{result.quantity} is {words.figure(estimate, result.full)} ({estimate.kind})"


def switching(result: RemovalResult) -> str:
    """Say what a figure becomes when the open ties are closed, if there are any."""
    if result.ties_closed is None or result.network.ties is None:
        return ""
    ties = words.count(result.network.ties.link_count, "open tie")
    return f"After closing the {ties.removeprefix('1 ')}, {level(result, result.ties_closed)}."


def verdict(result: RemovalResult, left: Estimate) -> str:
    """Say whether the loss is shown to be within the limit that was set, if one was."""
    if (gate := result.gate) is None:
        return ""
    limit, most = f"{100 * gate.limit:.6g}%", words.rounded_percent(gate.lost_at_most, math.ceil)
    trust = "proven" if gate.confidence > 1 - 1e-6 else f"{words.confidence(gate.confidence)} sure"
    if gate.passed:
        return f"Passed: at most {most} is lost ({trust}), and the limit is {limit}."
    if result.full and left.high < (1 - gate.limit) * result.full:
        return f"Failed: more than the limit of {limit} is lost."
    return f"Failed: the limit is {limit}, but a loss of up to {most} is not ruled out."


def card(title: str, estimate: Estimate, unit: str, full: float | None) -> Card:
    """Return an estimate as a card for the top of a page."""
    share = estimate.value / full if full else None
    amount = f"{words.figure(estimate)} {unit}" if full else unit
    return Card(title, words.figure(estimate, full), share, amount, words.trust(estimate, full))


def element_columns(elements: Sequence[Element]) -> list[Column]:
    """Return the names of some elements, and their ids where those differ."""
    kinds = " or ".join(sorted({element.kind for element in elements}, reverse=True))
    ids = [
        (str(e.id) if e.kind == "node" and str(e.id) != e.label else e.link_id or "")
        for e in elements
    ]
    return [Column(kinds, [element.label for element in elements]), Column("id", ids)]


def pieces(found: Explanation | Evaluation | Disaster, most: int = 5) -> SummaryTable:
    """Return the largest pieces that a removal leaves."""
    shown = found.pieces[:most]
    around = [", ".join(node.label for node in piece.examples[:3]) for piece in shown]
    columns = [
        Column("nodes", [f"{piece.size:,}" for piece in shown], numeric=True),
        Column("around", around),
    ]
    if shown and shown[0].demand is not None:
        columns[1:1] = [
            Column("demand", [words.number(piece.demand or 0) for piece in shown], numeric=True),
            Column("cut off", [words.number(piece.cut_off or 0) for piece in shown], numeric=True),
        ]
    lone = found.lone_nodes - sum(piece.size == 1 for piece in shown)
    rest = {"smaller piece": found.piece_count - len(shown) - lone, "lone node": lone}
    hidden = [words.count(amount, noun) for noun, amount in rest.items() if amount]
    title = f"What remains with every other link up: {words.count(found.piece_count, 'piece')}"
    remark = f"Not shown: {words.listing(hidden)}." if hidden else ""
    return SummaryTable(columns, f"{title} (exact)", remark)


def left_out(shown: int, total: int) -> str:
    """Return the remark under a table that was cut short."""
    return f"{total - shown:,} more are in the JSON and the CSV." if total > shown else ""
