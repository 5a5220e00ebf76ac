"""A result as one self-contained page, which makes no request and lets no name become markup."""

import base64
import hashlib
from importlib.resources import files
from typing import Any

import jinja2

from weakspot.errors import InputError
from weakspot.report import sections, words
from weakspot.report.blocks import Paragraph, Table
from weakspot.report.picture import compose, link_legend, piece_legend
from weakspot.report.picture.labels import place_labels
from weakspot.report.picture.scene import (
    CRITICAL_COLOUR,
    LINK_COLOUR,
    PIECE_COLOURS,
    WIDTH,
    Damage,
    shortened,
)
from weakspot.report.sections import Section
from weakspot.report.summary import parts, summarise
from weakspot.results.base import Result
from weakspot.results.comparison import Comparison
from weakspot.results.critical import CriticalResult
from weakspot.results.curve import Curve
from weakspot.results.evaluation import Evaluation
from weakspot.results.ranking import Ranking
from weakspot.tasks.revisit import explained

__all__ = ["render_report"]

_TITLES = {
    CriticalResult: "Where the network is most vulnerable",
    Evaluation: "How connected the network is",
    Ranking: "What the loss of each element costs",
    Curve: "How the damage grows with the budget",
    Comparison: "How the methods compare",
}


def render_report(result: Result, command: str | None = None, *, threads: int | None = None) -> str:
    """Return the page for a result of `critical`, `evaluate`, `rank`, `curve` or `compare`.

    `command` is the command line that the page gives for reproducing it. For `critical` a short
    search of the smaller budgets runs on `threads` threads, to draw the curve.
    """
    if not isinstance(result, CriticalResult | Evaluation | Ranking | Curve | Comparison):
        raise InputError(
            f"There is no report of {type(result).__name__}. "
            "Ask for one of critical, evaluate, rank, curve or compare."
        )
    if isinstance(result, CriticalResult):
        result = explained(result, threads)
    page = _critical(result, threads) if isinstance(result, CriticalResult) else _other(result)
    page["sections"] += [
        sections.input_section(result),
        sections.reproduction_section(result, command, result.seed, result.seconds),
    ]
    script = _asset("report.js")
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(_asset),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(text=shortened, number=words.number)
    environment.tests["table"] = lambda block: isinstance(block, Table)
    return environment.get_template("report.html").render(
        title=_TITLES[type(result)],
        name=result.network.origin.name,
        heading=parts.heading(result.network, probabilities=not getattr(result, "sweep", ())).text,
        picture=_picture(result) if isinstance(result, CriticalResult | Evaluation) else None,
        colours={"critical": CRITICAL_COLOUR, "link": LINK_COLOUR, "pieces": PIECE_COLOURS},
        style=_asset("report.css"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        **page,
    )


def _asset(name: str) -> str:
    return (files("weakspot.report") / "templates" / name).read_text(encoding="utf-8")


def _critical(result: CriticalResult, threads: int | None) -> dict[str, Any]:
    figures = {"As it is": result.before, "After this loss": result.after}
    if result.top_degree and result.method != "degree" and words.removed_elements(result):
        figures[f"Best-linked {words.kinds(result.elements)} instead"] = result.top_degree
    cards = [
        {
            "title": title,
            "figure": words.figure(estimate, result.full),
            "share": estimate.value / result.full if result.full else None,
            "amount": f"{words.figure(estimate)} {result.unit}" if result.full else result.unit,
            "trust": words.trust(estimate, result.full),
        }
        for title, estimate in figures.items()
    ]
    remarks = [_meaning(result), words.top_degree_sentence(result)]
    if result.cost != len(words.removed_elements(result)):
        remarks.append(f"The removal costs {words.number(result.cost)}.")
    if result.interrupted:
        remarks.insert(0, "The search was interrupted: this is the best removal found until then.")
    body = [
        sections.curve_section(result, threads),
        sections.contribution_section(result),
        sections.piece_section(result),
        sections.bound_section(result),
    ]
    return {
        "finding": " ".join(words.finding(result)),
        "cards": cards,
        "remarks": list(filter(None, remarks)),
        "sections": list(filter(None, body)),
    }


def _meaning(result: CriticalResult) -> str:
    """Say what the figures are, to someone who has never met them."""
    counted = {
        "epc": "Two nodes are a connected pair while a path of working links joins them.",
        "largest-component": "The largest piece is the most nodes that working links join.",
        "max-flow": "The flow between two nodes is the most that working links can carry at once.",
    }.get(result.measure, "")
    if result.before.exact and result.network.probabilities.min(initial=1) == 1:
        return counted
    text = (
        f"{counted} Links also fail by chance, so each figure is an average over good and bad days."
    )
    if not (result.before.exact and result.after.exact):
        text += " An estimate comes from simulated days, and its interval says how precise it is."
    return text


def _other(result: Evaluation | Ranking | Curve | Comparison) -> dict[str, Any]:
    """Return a page that holds the result's summary, less the lines that the page has anyway."""
    blocks = summarise(result, sections.ROWS)
    blocks = [b for b in blocks if not (isinstance(b, Paragraph) and b.tone == "faint")]
    opening = blocks[0].text if isinstance(blocks[0], Paragraph) else ""
    chart = "" if isinstance(result, Evaluation) else sections.chart(result)
    section = Section("The figures", chart=chart, blocks=blocks[bool(opening) :])
    return {"finding": _finding(result, opening), "cards": [], "remarks": [], "sections": [section]}


def _finding(result: Evaluation | Ranking | Curve | Comparison, opening: str) -> str:
    if isinstance(result, Ranking) and len(result.order):
        element, loss = result.top(1)[0]
        amount = f"{words.figure(loss)} {result.unit} ({loss.kind})"
        return f"The most damaging single loss is that of {element.label}: {amount}. {opening}"
    if isinstance(result, Curve):
        last, subject = result.points[-1], words.quantity(result.measure, result.unit, result.full)
        before, after = (words.figure(value, result.full) for value in (result.before, last.after))
        return (
            f"{opening} As it is, {subject} is {before} ({result.before.kind}). The most damaging "
            f"loss found, of {words.removal_size(last)}, leaves {after} ({last.after.kind})."
        )
    return opening


def _picture(result: CriticalResult | Evaluation) -> dict[str, Any]:
    damage = Damage.of(result)
    scene = compose(damage)
    return {
        "scene": scene,
        "width": WIDTH,
        "directed": result.network.directed,
        "labels": place_labels(scene),
        "pieces": {view: piece_legend(damage, view) for view in ("before", "after")},
        "links": link_legend(scene),
        "removed": words.removal_size(result) if len(damage.removal) else "",
    }
