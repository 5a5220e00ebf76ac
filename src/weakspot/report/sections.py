"""What the report says under each heading. Text is raw here; the template escapes it."""

from __future__ import annotations

import io
import re
import warnings
from dataclasses import dataclass, field

import matplotlib.style
from matplotlib.figure import Figure

from weakspot import __version__
from weakspot.errors import InputError
from weakspot.report import words
from weakspot.report.blocks import Block, Column, Paragraph, Table
from weakspot.report.picture.scene import CRITICAL_COLOUR
from weakspot.report.plots import plot
from weakspot.report.summary import notes_of, parts, summarise
from weakspot.results.base import Result
from weakspot.results.critical import CriticalResult
from weakspot.results.element import Element
from weakspot.results.explanation import Contribution, Spread
from weakspot.tasks.explain import NEARLY
from weakspot.tasks.revisit import curve_through

ROWS = 30
_MOST_PIECES, _MOST_NOTES, _MOST_LISTED = 8, 50, 2000


@dataclass(frozen=True)
class Section:
    """A heading, some text, a chart as SVG, more text and tables, and what is folded away."""

    title: str
    lead: str = ""
    chart: str = ""
    blocks: list[Block] = field(default_factory=list)
    folded: tuple[str, Block] | None = None
    code: str = ""


def chart(result: Result, marked: CriticalResult | None = None) -> str:
    """Return the plot of a result as SVG, with a ring at the answer of `marked`."""
    style = {"svg.fonttype": "none", "svg.hashsalt": "weakspot"}
    with matplotlib.style.context(["default", style]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # The browser draws the text.
        figure = Figure(figsize=(9, 4.2), layout="constrained")
        ax = plot(result, figure.subplots())
        if marked is not None:
            at = marked.budget or marked.cost, marked.after.value / (marked.full or 1)
            ax.plot(*at, "o", ms=14, mfc="none", mec=CRITICAL_COLOUR, clip_on=False)
        text = io.StringIO()
        figure.savefig(
            text, format="svg", metadata=dict.fromkeys(["Date", "Creator", "Format", "Type"])
        )
    svg = re.sub(r"<style.*?</style>", "", text.getvalue(), flags=re.DOTALL)
    return re.sub(r' xmlns(:xlink)?="[^"]*"', "", svg[svg.index("<svg") :], count=2)


def curve_section(result: CriticalResult, threads: int | None) -> Section | None:
    """Return the damage at smaller budgets, unless there is none or the user is waiting."""
    if result.interrupted or not (result.budget or result.cost):
        return None
    title = "How the damage grows"
    try:
        curve = curve_through(result, threads)
    except InputError as refusal:
        return Section(title, f"The curve was left out. {refusal}")
    lead = (
        "The lower a line, the greater the damage. The ring marks the removal of this report; each "
        f"smaller budget has its own worst case. For comparison, “top degree” removes the "
        f"best-linked {words.kinds(result.elements)}, and “random” shows chance failures."
    )
    if curve.points[-1].after.high < result.after.low:
        lead += (
            " The search for this curve found a more damaging removal than this report's, so run "
            "critical again with the method auto and more time."
        )
    table = next(block for block in summarise(curve) if isinstance(block, Table))
    return Section(title, lead, chart(curve, result), folded=("The figures of the curve", table))


def contribution_section(result: CriticalResult) -> Section | None:
    """Return the removed elements, with what protecting each would give back."""
    removed = words.removed_elements(result)
    if not removed:
        return None
    folded = None
    if len(removed) > ROWS:
        names = words.removal_names(result, _MOST_LISTED)
        folded = f"The {words.removal_size(result)} by name", Paragraph(names)
    shown = result.explanation.contributions[:ROWS] if result.explanation else ()
    if not shown:
        return Section("What is removed", words.removal_names(result, ROWS) + ".", folded=folded)
    regains, damage = [part.regain for part in shown], result.before.value - result.after.value
    shares = [words.percent(min(1, r.value / damage)) if damage > 0 else "" for r in regains]
    columns = [
        *parts.element_columns([part.element for part in shown]),
        *parts.estimate_columns(regains, f"{result.unit} given back", None),
        Column("of the damage", shares, numeric=True),
    ]
    lead = (
        "What protecting one of them would give back while the others are still lost. The figures "
        "do not add up, since several can guard the same cut."
    )
    remark = ""
    if any(part.alternatives for part in shown):
        columns.append(Column("nearly as damaging", list(map(_alternatives, shown))))
        remark = (
            f"In its place, an alternative does at least {NEARLY:.0%} of an element's damage "
            f"(in brackets, {'exact' if regains[0].exact else 'estimated'}). "
            "Protect it too, or the weak spot only moves."
        )
        if (examined := sum(part.alternatives is not None for part in shown)) < len(shown):
            remark += f" Alternatives were sought for the first {examined}."
    if len(removed) > len(shown):
        lead += f" These are the first {len(shown)} of {len(removed):,}."
    return Section("What to protect first", lead, "", [Table(columns, "", remark)], folded)


def _alternatives(part: Contribution) -> str:
    if part.alternatives is None:
        return ""
    whole, names = part.regain.value, []
    for other in part.alternatives:
        share = f" ({1 - other.change.value / whole:.0%})" if whole > 0 else ""
        names.append(other.element.label + share)
    return ", ".join(names) or "none found"


def piece_section(result: CriticalResult) -> Section | None:
    """Return the pieces that remain, and how much the outcome varies from world to world."""
    if (explanation := result.explanation) is None:
        return None
    shown = explanation.pieces[:_MOST_PIECES]
    lead = (
        f"Even with all remaining links up, {words.count(explanation.piece_count, 'piece')} "
        f"{'is' if explanation.piece_count == 1 else 'are'} left (exact)."
    )
    if lone := explanation.lone_nodes:
        lead += f" {words.count(lone, 'node')} {'stands' if lone == 1 else 'stand'} alone."
    if len(shown) < explanation.piece_count:
        lead += f" These are the {len(shown)} largest."
    columns = [
        Column("nodes", [f"{piece.size:,}" for piece in shown], numeric=True),
        Column("best-linked members", [", ".join(n.label for n in p.examples) for p in shown]),
    ]
    spreads = {"Before": explanation.spread_before, "After": explanation.spread_after}
    days = [_days(result, when, spread) for when, spread in spreads.items() if spread]
    return Section(
        "What remains", lead, blocks=[Table(columns), *map(Paragraph, filter(None, days))]
    )


def _days(result: CriticalResult, when: str, spread: Spread) -> str:
    if spread.p5 == spread.p95:
        return ""
    bad, typical, good = (
        words.percent(value / result.full) if result.full else words.number(value)
        for value in (spread.p5, spread.p50, spread.p95)
    )
    subject = words.quantity(result.measure, result.unit, result.full).replace("expected ", "")
    kind = "exact" if spread.exact else f"estimated from {spread.samples:,} simulated days"
    return (
        f"{when} the loss, {subject} is {typical} on a typical day, {bad} on a bad day and {good} "
        f"on a good one (50th, 5th and 95th percentile; {kind})."
    )


def bound_section(result: CriticalResult) -> Section | None:
    """Return what is known about still worse removals."""
    sentence = words.bound_sentence(result)
    return Section("Could it be worse?", sentence) if sentence else None


def input_section(result: Result) -> Section:
    """Return how the network was read, and every note."""
    origin = result.network.origin
    facts = {
        "Network": parts.heading(result.network).text,
        "Format": origin.format,
        "Columns": ", ".join(f"{name} ({role})" for role, name in origin.columns),
        "Probabilities": origin.probabilities,
    }
    if protected := getattr(result, "protected", ()):
        names = [words.element_name(result.network, element) for element in protected[:ROWS]]
        facts["Protected"] = words.listing(names, ROWS, len(protected))
    facts = {name: fact for name, fact in facts.items() if fact}
    table = Table([Column("", list(facts)), Column("", list(facts.values()))])
    notes = [Paragraph(f"Note: {note}") for note in notes_of(result)[:_MOST_NOTES]]
    return Section("How the input was read", blocks=[table, *notes])


def reproduction_section(result: Result, command: str | None, seed: int, seconds: float) -> Section:
    """Return the command, seed and version."""
    lead = f"Made by weakspot {__version__} with seed {seed} in {seconds:.1f} s."
    if getattr(result, "time_limit", None) or getattr(result, "interrupted", False):
        lead += " The clock ended this search, so another run may find another removal."
    if command is not None:
        command += "" if re.search(r"\s--seed[ =]", command) else f" --seed {seed}"
    elif isinstance(result, CriticalResult):
        command = _call(result)
    return Section("How to reproduce this", lead, code=command or "")


def _call(result: CriticalResult) -> str:
    """Return the Python call that gives a result, leaving out the defaults."""
    protected = [Element.of(result.network, element) for element in result.protected[:_MOST_LISTED]]
    budget = result.budget or 0
    options = {
        "k": None if result.beta is not None else int(budget) if budget % 1 == 0 else budget,
        "beta": result.beta,
        "elements": None if result.elements == "nodes" else result.elements,
        "protect": [element.id for element in protected if element.kind == "node"] or None,
        "protect_links": [element.id for element in protected if element.kind == "link"] or None,
        "measure": None if result.measure == "epc" else result.measure,
        "method": None if result.method == "auto" else result.method,
        "bound": True if result.lower_bound else None,
        "bound_method": result.lower_bound and result.lower_bound.method,
        "time_limit": result.time_limit,
        "seed": result.seed,
    }
    given = "".join(f", {name}={value!r}" for name, value in options.items() if value is not None)
    return f"weakspot.critical(network{given})"
