"""The main table of each result, as a data frame and as CSV."""

import re
from collections.abc import Callable, Hashable, Sequence
from typing import Any

import numpy as np

from weakspot.errors import InputError
from weakspot.network import Network
from weakspot.report import words
from weakspot.report.summary import kind_of
from weakspot.results.base import Result
from weakspot.results.comparison import Comparison, Trial
from weakspot.results.critical import CriticalResult
from weakspot.results.curve import Curve, CurvePoint
from weakspot.results.element import Element
from weakspot.results.estimate import Estimate
from weakspot.results.evaluation import Evaluation
from weakspot.results.info import Info
from weakspot.results.ranking import Ranking

Columns = dict[str, Any]
"""A list or an array under each column's name."""

# What a spreadsheet would compute: a sign at the start, full-width too, unless a number follows.
_FORMULA = re.compile(r"(?!-\d+(\.\d+)?$)\s*[=+\-@\uff1d\uff0b\uff0d\uff20]")


def to_frame(result: Result, library: str = "polars") -> Any:
    """Return the main table of a result. Ids stay the caller's own, where the library allows."""
    if library not in ("polars", "pandas"):
        raise InputError(f"There is no library {library!r}. Choose polars or pandas.")
    columns = _TABLES[kind_of(result)](result)
    if library == "pandas":
        import pandas

        return pandas.DataFrame(columns)
    import polars

    return polars.DataFrame({name: _of_one_type(cells) for name, cells in columns.items()})


def to_csv(result: Result) -> bytes:
    """Return the main table as CSV in which a spreadsheet finds no formula."""
    import polars

    columns = _TABLES[kind_of(result)](result)
    frame = polars.DataFrame({name: _inert(_of_one_type(cells)) for name, cells in columns.items()})
    text = frame.write_csv(quote_style="non_numeric")
    # Without a byte-order mark, Excel reads what is not ASCII in the local code page.
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")


def _inert(cells: Any) -> Any:
    """Return a column with control characters spelled out, and an apostrophe before a formula."""
    if not isinstance(cells, list) or not any(isinstance(cell, str) for cell in cells):
        return cells
    texts = (cell and words.printable(cell) for cell in cells)
    return [f"'{text}" if text and _FORMULA.match(text) else text for text in texts]


def _of_one_type(cells: Any) -> Any:
    """Return a column as it is if Polars can hold it, and otherwise as text."""
    if not isinstance(cells, list):
        return cells
    types = {type(cell) for cell in cells} - {type(None)}
    if types <= {str} or types == {bool} or all(issubclass(kind, float) for kind in types):
        return cells
    if types == {int} and all(abs(cell or 0) < 2**63 for cell in cells):
        return cells
    return [None if cell is None else str(cell) for cell in cells]


def _estimates(name: str, estimates: Sequence[Estimate | None]) -> Columns:
    def numbers(part: str) -> list[float | None]:
        return [float(getattr(found, part)) if found else None for found in estimates]

    return {
        name: numbers("value"),
        f"{name}_low": numbers("low"),
        f"{name}_high": numbers("high"),
        f"{name}_kind": [found and found.kind for found in estimates],
    }


def _elements(network: Network, numbers: Sequence[int], kinds: str) -> Columns:
    """Return the columns that name elements: `id` for a node, `source` and `target` for a link."""
    elements = [Element.of(network, number) for number in numbers]
    columns: Columns = {"kind": [element.kind for element in elements]}
    if kinds != "links":
        columns["id"] = [element.id if element.kind == "node" else None for element in elements]
    if kinds != "nodes":
        for name, ends in (("source", network.tails), ("target", network.heads)):
            columns[name] = [
                network.nodes[ends[e.position]] if e.kind == "link" else None for e in elements
            ]
        columns["link_position"] = [e.position if e.kind == "link" else None for e in elements]
    return {**columns, "label": [element.label for element in elements]}


def _names(network: Network, removal: Evaluation | CurvePoint | Trial) -> str:
    return "; ".join(words.element_name(network, e) for e in words.elements_of(network, removal))


def _critical(result: CriticalResult) -> Columns:
    """One row for each removed element, the one whose protection gives most back first."""
    network = result.network
    explained = {
        words.element_number(network, part.element): part
        for part in (result.explanation.contributions if result.explanation else ())
    }
    numbers = words.by_importance(result)
    parts = [explained.get(number) for number in numbers]
    others = [(part and part.alternatives) or () for part in parts]
    return {
        **_elements(network, numbers, result.elements),
        **_estimates("regain", [part.regain if part else None for part in parts]),
        "alternatives": ["; ".join(a.element.label for a in found) or None for found in others],
        **_estimates("before", [result.before] * len(numbers)),
        **_estimates("after", [result.after] * len(numbers)),
    }


def _evaluation(result: Evaluation) -> Columns:
    return {
        "measure": [result.measure],
        **_estimates("estimate", [result.estimate]),
        **_estimates("lost", [result.lost]),
        "full": [result.full],
        "removed": [_names(result.network, result)],
    }


def _ranking(result: Ranking) -> Columns:
    losses = result.losses
    return {
        "rank": np.arange(1, len(result.order) + 1),
        **_elements(result.network, result.order.tolist(), result.elements),
        "loss": losses.values,
        "loss_low": losses.lows,
        "loss_high": losses.highs,
        "loss_kind": ["exact" if exact else "estimated" for exact in losses.exact.tolist()],
    }


def _curve(result: Curve) -> Columns:
    points = result.points
    return {
        "budget": [float(point.budget) for point in points],
        "cost": [float(point.cost) for point in points],
        **_estimates("after", [point.after for point in points]),
        **_estimates("top_degree", [point.top_degree for point in points]),
        **_estimates("random", [point.random for point in points]),
        "removed": [_names(result.network, point) for point in points],
    }


def _comparison(result: Comparison) -> Columns:
    trials = result.trials
    return {
        "probability": [trial.probability for trial in trials],
        "method": [trial.method for trial in trials],
        **_estimates("before", [trial.before for trial in trials]),
        **_estimates("after", [trial.after for trial in trials]),
        "seconds": [float(trial.seconds) for trial in trials],
        "removed": [_names(result.network, trial) for trial in trials],
        "refusal": [trial.refusal for trial in trials],
    }


def _info(result: Info) -> Columns:
    """One row for each link, as it was read."""
    network = result.network

    def ends(positions: np.ndarray) -> list[Hashable]:
        return [network.nodes[position] for position in positions.tolist()]

    values = {
        "probability": network.probabilities if result.probabilities else None,
        "cost": network.link_costs,
        "capacity": network.capacities,
    }
    given = {name: array for name, array in values.items() if array is not None}
    return {"source": ends(network.tails), "target": ends(network.heads), **given}


_TABLES: dict[str, Callable[[Any], Columns]] = {
    "comparison": _comparison,
    "critical": _critical,
    "curve": _curve,
    "evaluation": _evaluation,
    "info": _info,
    "ranking": _ranking,
}
