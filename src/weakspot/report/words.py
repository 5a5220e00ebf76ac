"""Figures and findings in plain words, for the terminal, the notebook and the report.

No figure is rounded to a whole that it does not reach: 99.9999% never reads as 100%.
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from weakspot.results.element import Element

if TYPE_CHECKING:
    from weakspot.network import Network
    from weakspot.results.comparison import Trial
    from weakspot.results.estimate import Estimate
    from weakspot.results.removal import Removed

_MOST_DIGITS = 14
_MOST_SHOWN = 5
"""The most digits of an estimate, unless it lies within `_BESIDE` below a whole number."""
_BESIDE = 0.005
_MOST_NAMED = 5
# Control characters, line separators, marks that reorder text, and what UTF-8 or XML cannot hold.
_UNPRINTABLE = re.compile(
    r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
)


def printable(text: object) -> str:
    r"""Return text with its control characters spelled out.

    >>> print(printable("a\x1b[2Jb"))
    a\x1b[2Jb
    """
    return _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], str(text))


def number(value: float) -> str:
    """Return a number to about four digits, and more if it lies just beside a whole number.

    >>> number(10153), number(52.90412), number(54.9999987)
    ('10,153', '52.9', '54.9999987')
    """
    decimals = _decimals(value, 4)
    if abs(value - round(value)) < _BESIDE:
        decimals = max(decimals, _decimals(value - round(value), 2))
    text = _fixed(value, decimals)
    return text.rstrip("0").rstrip(".") if "." in text and "e" not in text else text


def percent(fraction: float) -> str:
    """Return a fraction as a percentage that shows its distance from both 0% and 100%.

    >>> percent(0.4567), percent(0.99999876), percent(0.000123), percent(1)
    ('45.7%', '99.99988%', '0.012%', '100%')
    """
    if abs(fraction - 1) < 1e-14 or fraction == 0:
        return f"{round(100 * fraction)}%"
    return f"{_fixed(100 * fraction, _percent_decimals(fraction))}%"


def figures(estimate: Estimate, full: float | None = None) -> tuple[str, str, str]:
    """Return the value, low and high of an estimate, to the digits that its interval resolves.

    With `full`, return them as percentages of it. A very narrow interval is rounded outwards.
    """
    values = (estimate.value, estimate.low, estimate.high)
    width = estimate.high - estimate.low
    if width == 0:
        text = percent(estimate.value / full) if full else number(estimate.value)
        return text, text, text
    scale, sign = (100 / full, "%") if full else (1, "")
    value, low, high = (scale * x for x in values)
    if full:
        usual = _percent_decimals(estimate.value / full)
        known, most = max(usual, _decimals(scale * width, 1)), usual + 1
    else:
        known, most = max(_decimals(width, 2), _decimals(value, 1)), _decimals(value, _MOST_SHOWN)
        if 0 < (short := math.ceil(value) - value) < _BESIDE:
            most = max(most, _decimals(short, 3))
    if most < known <= _MOST_DIGITS:  # All that is known would be hard to read.
        known, unit = most, 10.0**most
        low, high = math.floor(low * unit) / unit, math.ceil(high * unit) / unit
    first, second, third = (_fixed(x, known) + sign for x in (value, low, high))
    return first, second, third


def figure(estimate: Estimate, full: float | None = None) -> str:
    """Return the value of an estimate, or its bound; with `full`, as a percentage of it."""
    if estimate.is_bound:
        scale = 10.0 ** _decimals(estimate.high, 3)
        high = min(math.ceil(estimate.high * scale) / scale, full or math.inf)
        return f"at most {percent(high / full) if full else number(high)}"
    return figures(estimate, full)[0]


def interval(estimate: Estimate, full: float | None = None) -> str:
    """Return the interval of an estimate, or "exact"; with `full`, as percentages of it."""
    return "exact" if estimate.exact else " to ".join(figures(estimate, full)[1:])


def trust(estimate: Estimate, full: float | None = None) -> str:
    """Say how far a figure can be trusted: "estimated, 95% interval 52.1 to 52.6"."""
    if estimate.exact:
        return estimate.kind
    return f"{estimate.kind}, {confidence(estimate.confidence)} interval {interval(estimate, full)}"


def stated(estimate: Estimate, full: float | None = None) -> str:
    """Return a figure with its trust in brackets."""
    return f"{figure(estimate, full)} ({trust(estimate, full)})"


def confidence(level: float) -> str:
    """Return a confidence level as a percentage, unrounded."""
    return f"{100 * level:.12g}%"


def shortened(text: str, most: int) -> str:
    """Return printable text of at most `most` characters, cut in the middle if need be."""
    text = printable(text)
    return text if len(text) <= most else f"{text[: most // 2]}…{text[1 - (most + 1) // 2 :]}"


def capitalised(text: str) -> str:
    """Return text with a capital first, unless it begins with a unit such as kW."""
    return text if re.match(r"\w*[A-Z]|m[3³]", text) else text[:1].upper() + text[1:]


def count(amount: int, noun: str) -> str:
    """Return "1 node" or "1,200 nodes"."""
    return f"{amount:,} {noun}{'' if amount == 1 else 's'}"


def listing(names: Sequence[str], most: int = _MOST_NAMED, total: int | None = None) -> str:
    """Return "a, b and c", or "a, b and 7 more". `total` counts names that were not passed."""
    total = total or len(names)
    shown = list(names[: most + (total == most + 1)])  # One more name is as short as "1 more".
    if total > len(shown):
        shown.append(f"{total - len(shown):,} more")
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def element_name(network: Network, element: int) -> str:
    """Return what people call node `element`, or link `element - node_count`."""
    return Element.of(network, element).name


def removed_elements(result: Removed) -> list[int]:
    """Return the numbers of a removal's groups, or else of its nodes and links."""
    if result.group_positions:
        first = result.network.node_count + result.network.link_count
        return [first + group for group in result.group_positions]
    return elements_of(result.network, result)


def elements_of(network: Network, removal: Removed | Trial) -> list[int]:
    """Like `removed_elements`, also for a removal that does not hold its network."""
    links = (network.node_count + link for link in removal.link_positions)
    return [*removal.node_positions, *links]


def element_number(network: Network, element: Element) -> int:
    """Return the number by which `removed_elements` lists an element."""
    firsts = {"link": network.node_count, "group": network.node_count + network.link_count}
    return element.position + firsts.get(element.kind, 0)


def by_importance(result: Removed) -> list[int]:
    """Return the removed elements, first those whose protection is known to give most back."""
    explanation = getattr(result, "explanation", None)
    parts = explanation.contributions if explanation else ()
    explained = [element_number(result.network, part.element) for part in parts]
    return list(dict.fromkeys([*explained, *removed_elements(result)]))


def removal_size(result: Removed) -> str:
    """Return "5 nodes", "2 nodes and 1 link" or "nothing"."""
    return size_of(result.network, removed_elements(result))


def size_of(network: Network, elements: Sequence[int]) -> str:
    """Like `removal_size`, for any elements."""
    nodes = sum(element < network.node_count for element in elements)
    groups = sum(element >= network.node_count + network.link_count for element in elements)
    sizes = ((nodes, "node"), (len(elements) - nodes - groups, "link"), (groups, "group"))
    return " and ".join(count(size, noun) for size, noun in sizes if size) or "nothing"


def removal_names(result: Removed, most: int = _MOST_NAMED) -> str:
    """Return the names of the first removed elements, and how many more there are."""
    elements = by_importance(result)
    names = [element_name(result.network, element) for element in elements[: most + 1]]
    return listing(names, most, len(elements))


def kinds(elements: str) -> str:
    """Return what `--elements` lets be removed, as a plural."""
    return "nodes and links" if elements == "both" else elements


def rounded_down(value: float) -> float:
    """Return a lower bound to four digits or so, without raising it."""
    scale = 10.0 ** min(_decimals(value, 4), _MOST_DIGITS)
    return float(math.floor(value * scale + 1e-6) / scale)


def rounded_percent(share: float, rounding: Callable[[float], int]) -> str:
    """Return a bound on a share as a percentage, rounded up or down so that it still holds."""
    share = min(1.0, max(0.0, share))
    scale = 10.0 ** (2 + min(_percent_decimals(share), _MOST_DIGITS))
    return percent(rounding(round(share * scale, 6)) / scale)


def rounded_up(value: float) -> float:
    """Return an upper bound to four digits or so, without lowering it."""
    return -rounded_down(-value) or 0.0


def _decimals(value: float, digits: int) -> int:
    """Return how many decimals show this many significant digits of a value."""
    return max(0, digits - 1 - math.floor(math.log10(abs(value)))) if value else 0


def _percent_decimals(fraction: float) -> int:
    """Return how many decimals show a percentage's distance from both 0% and 100%."""
    return max(1, _decimals(100 * fraction, 2), _decimals(100 * (1 - fraction), 2))


def _fixed(value: float, decimals: int) -> str:
    if 0 < abs(value) < 1e-6:
        return f"{value:.2e}"
    return f"{value:,.{min(decimals, _decimals(value, _MOST_DIGITS))}f}"
