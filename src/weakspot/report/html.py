"""A result as one self-contained page, which makes no request and lets no name become markup."""

import base64
import hashlib
import io
import re
import warnings
from collections.abc import Callable, Sequence
from importlib.resources import files
from itertools import groupby
from typing import Any

import jinja2

from weakspot import __version__
from weakspot.errors import InputError
from weakspot.report import words
from weakspot.report.blocks import Page, Paragraph, Section, SummaryTable
from weakspot.report.page_data import network_data, table_data
from weakspot.report.parts import fact_table
from weakspot.report.picture import CRITICAL_COLOUR, LINK_COLOUR, PIECE_COLOURS, Picture
from weakspot.report.picture.compose import compose, link_legend, piece_legend
from weakspot.report.picture.labels import place_labels
from weakspot.report.picture.overlays import outcome_colours
from weakspot.report.picture.scene import WIDTH, Damage, Shape
from weakspot.report.views import view_of
from weakspot.report.views.base import ALL_ROWS, View
from weakspot.results.base import Result
from weakspot.spelling import file_name

_SCRIPTS = ("text.js", "network.js", "map.js", "table.js", "selection.js")
_MOST_NOTES, _ROWS_AT_ONCE = 50, 100
_WIDE, _NARROW = (9.0, 4.2), (4.8, 4.4)
"""The sizes of a chart, in inches."""


def render_report(result: Result, command: str | None = None) -> str:
    """Return the page of a result. `command` is the line that it gives for reproducing it."""
    view = view_of(result)
    if not view.title:
        raise InputError(f"There is no report of {type(result).__name__}. Save it as .json.")
    page, script = view.page(), _assets(_SCRIPTS)
    drawn = _map(page.ranked or view.picture(), is_ranked=page.ranked is not None)
    sections = [*page.sections, _input(view, page), _reproduction(result, command or page.call)]
    index = sections.pop(0).blocks if drawn and page.ranked else ()
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(_asset),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        text=words.shortened, number=words.number, svg=_svg, table_data=table_data
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.tests["table"] = lambda block: isinstance(block, SummaryTable)
    return environment.get_template("report.html").render(
        title=view.title,
        name=file_name(result.network.origin.name),
        heading=view.heading().text,
        page=page,
        sections=sections,
        picture=drawn,
        index=index,
        rows_at_once=_ROWS_AT_ONCE,
        colours={"critical": CRITICAL_COLOUR, "link": LINK_COLOUR, "pieces": PIECE_COLOURS},
        style=_assets(["page.css", "map.css"]),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


def _asset(name: str) -> str:
    return (files("weakspot.report") / "templates" / name).read_text(encoding="utf-8")


def _assets(names: Sequence[str]) -> str:
    return "\n".join(map(_asset, names))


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


def _map(picture: Picture | None, *, is_ranked: bool) -> dict[str, Any] | None:
    if picture is None:
        return None
    damage, network = Damage.of(picture), picture.network
    scene, outcomes = compose(damage), outcome_colours(picture)
    if is_ranked and scene.dot_of_node is None:
        return None  # Discs for the pieces have no place for an element.
    can_select = not scene.is_summary or (is_ranked and network.link_count <= 2 * ALL_ROWS)

    def shapes(kind: str) -> list[tuple[str, list[Shape]]]:
        """Return the shapes of a kind by colour, as one path for many keeps the page quick."""
        chosen = (shape for shape in scene.shapes if shape.kind == kind)
        runs = groupby(chosen, lambda shape: shape.colour)
        return [(colour, list(alike)) for colour, alike in runs]

    return {
        "scene": scene,
        "shapes": shapes,
        "view": lambda colour: "only-after" if colour in outcomes else "",
        "network": network_data(network, scene) if can_select else None,
        "is_ranked": is_ranked,
        "width": WIDTH,
        "directed": picture.network.directed,
        "by_piece": not picture.shows_supply,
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
    if getattr(result, "interrupted", False):
        lead += " It was interrupted, so another run may give another answer."
    elif getattr(result, "time_limit", None) and not getattr(result, "optimal", False):
        lead += " Under a time limit, another run may give another answer."
    return Section("How to reproduce this", lead, code=code)
