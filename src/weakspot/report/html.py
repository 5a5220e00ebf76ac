"""A result as one self-contained page, which makes no request and lets no name become markup."""

import base64
import hashlib
import io
import re
import warnings
from collections.abc import Callable
from importlib.resources import files
from typing import Any

import jinja2

from weakspot import __version__
from weakspot.errors import InputError
from weakspot.report import words
from weakspot.report.blocks import Page, Paragraph, Section, SummaryTable
from weakspot.report.parts import fact_table
from weakspot.report.picture import CRITICAL_COLOUR, LINK_COLOUR, PIECE_COLOURS, Picture
from weakspot.report.picture.compose import compose, link_legend, piece_legend
from weakspot.report.picture.labels import place_labels
from weakspot.report.picture.scene import WIDTH, Damage
from weakspot.report.views import view_of
from weakspot.report.views.base import View
from weakspot.results.base import Result
from weakspot.spelling import file_name

_MOST_NOTES = 50
_WIDE, _NARROW = (9.0, 4.2), (4.8, 4.4)
"""The sizes of a chart, in inches."""


def render_report(result: Result, command: str | None = None) -> str:
    """Return the page of a result. `command` is the line that it gives for reproducing it."""
    view = view_of(result)
    if not view.title:
        raise InputError(f"There is no report of {type(result).__name__}. Save it as .json.")
    page, picture, script = view.page(), view.picture(), _asset("report.js")
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(_asset),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(text=words.shortened, number=words.number, svg=_svg)
    environment.tests["table"] = lambda block: isinstance(block, SummaryTable)
    return environment.get_template("report.html").render(
        title=view.title,
        name=file_name(result.network.origin.name),
        heading=view.heading().text,
        page=page,
        sections=[*page.sections, _input(view, page), _reproduction(result, command or page.call)],
        picture=picture and _map(picture),
        colours={"critical": CRITICAL_COLOUR, "link": LINK_COLOUR, "pieces": PIECE_COLOURS},
        style=_asset("report.css"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


def _asset(name: str) -> str:
    return (files("weakspot.report") / "templates" / name).read_text(encoding="utf-8")


def _svg(draw: Callable[[Any], None]) -> str:
    """Return a chart for a wide screen and then one for a phone, unless it sets its own size."""
    wide, size = _drawn(draw, _WIDE, "wide")
    return wide + _drawn(draw, _NARROW, "narrow")[0] if size == _WIDE else wide


def _drawn(
    draw: Callable[[Any], None], inches: tuple[float, float], name: str
) -> tuple[str, tuple[float, ...]]:
    """Return a chart as SVG that can stand inside the page, and the size that it took."""
    import matplotlib.style
    from matplotlib.figure import Figure

    style, text = {"svg.fonttype": "none", "svg.hashsalt": name}, io.StringIO()
    with matplotlib.style.context(["default", style]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # The browser draws the text.
        figure = Figure(figsize=inches, layout="constrained")
        draw(axes := figure.subplots())
        axes.xaxis.label.set_wrap(True)
        unsaid = dict.fromkeys(["Date", "Creator", "Format", "Type"])
        figure.savefig(text, format="svg", metadata=unsaid)
    svg = re.sub(r"<style.*?</style>", "", text.getvalue(), flags=re.DOTALL)
    svg = re.sub(r' xmlns(:xlink)?="[^"]*"', "", svg[svg.index("<svg") :], count=2)
    return svg.replace("<svg", f'<svg class="{name}"', 1), tuple(figure.get_size_inches().tolist())


def _map(picture: Picture) -> dict[str, Any]:
    damage = Damage.of(picture)
    scene = compose(damage)
    return {
        "scene": scene,
        "width": WIDTH,
        "directed": picture.network.directed,
        "by_piece": not (picture.shows_supply or picture.shading),
        "labels": place_labels(scene),
        "pieces": {view: piece_legend(scene, damage, view) for view in ("before", "after")},
        "links": link_legend(scene),
        "removed": words.size_of(picture.network, picture.removal) if picture.removal else "",
    }


def _input(view: View[Any], page: Page) -> Section:
    origin = view.result.network.origin
    facts = {
        "Network": view.heading().text,
        "Format": origin.format,
        "Columns": ", ".join(f"{name} ({role})" for role, name in origin.columns),
        "Probabilities": origin.probabilities,
        **page.facts,
    }
    notes = [Paragraph(f"Note: {note}") for note in view.notes()[:_MOST_NOTES]]
    return Section("How the input was read", blocks=[fact_table(facts), *notes])


def _reproduction(result: Any, code: str) -> Section:
    lead = f"Made by weakspot {__version__} with seed {result.seed} in {result.seconds:.1f} s."
    if code.startswith("weakspot "):
        lead += " Files are named without their folders."
    if getattr(result, "time_limit", None) or getattr(result, "interrupted", False):
        lead += " The clock ended this search, so another run may find another removal."
    return Section("How to reproduce this", lead, code=code)
