"""Ratings in MW and reactances in per unit, from the nameplates of pandapower's elements."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

from weakspot.io.formats.grid import SWITCH_REACTANCE, Branch, with_star_reactances

Cell = Callable[[str, float], float]
"""Returns the number in a column of an element's row, or the given default."""

_BASE_MVA = 100
_SIDES = ("hv", "mv", "lv")


def rated_branch(branch: Branch, cell: Cell, kilovolts: float) -> Branch:
    """Return one circuit with its limits. `kilovolts` is that of a transformer's lower bus."""
    nan, per_kiloampere = math.nan, math.sqrt(3) * kilovolts
    rating, reactance = nan, nan
    if branch.kind == "line":
        rating = per_kiloampere * cell("max_i_ka", nan)
        reactance = cell("x_ohm_per_km", nan) * cell("length_km", nan)
        reactance *= _BASE_MVA / (kilovolts or nan) ** 2
    elif branch.kind == "trafo":
        rating, ratio = cell("sn_mva", nan), cell("vn_lv_kv", kilovolts) / (kilovolts or nan)
        reactance = _short_circuit(cell, "", rating) * ratio**2
    elif branch.kind == "impedance":
        reactance = cell("xft_pu", nan) * _BASE_MVA / (cell("sn_mva", nan) or nan)
    elif branch.kind == "switch":
        rating, reactance = per_kiloampere * cell("in_ka", nan), SWITCH_REACTANCE
    elif branch.kind == "dcline":
        rating, reactance = cell("max_p_mw", abs(cell("p_mw", nan))), math.inf
    elif branch.kind in ("line_dc", "vsc"):
        rating, reactance = kilovolts * cell("max_i_ka", nan), math.inf
    rating *= cell("df", 1) * cell("max_loading_percent", 100) / 100
    return replace(branch, rating=_known(rating), reactance=_known(reactance))


def rated_windings(arms: Sequence[Branch], cell: Cell) -> list[Branch]:
    """Return the three windings of a transformer with their limits."""
    sizes = [cell(f"sn_{side}_mva", math.nan) for side in _SIDES]
    loading = cell("max_loading_percent", 100) / 100
    # Each side's voltage is measured towards the next side, on the smaller of the two.
    between = [
        _short_circuit(cell, f"_{side}", min(sizes[at], sizes[(at + 1) % 3]))
        for at, side in enumerate(_SIDES)
    ]
    rated = [replace(a, rating=_known(loading * size)) for a, size in zip(arms, sizes, strict=True)]
    return with_star_reactances(rated, between)


def _short_circuit(cell: Cell, side: str, size: float) -> float:
    """Return the reactance that a short-circuit voltage and its real part stand for."""
    whole, real = cell(f"vk{side}_percent", math.nan), cell(f"vkr{side}_percent", 0)
    percent = math.copysign(math.sqrt(abs(whole * whole - real * real)), whole)
    return percent / 100 * _BASE_MVA / (size or math.nan)


def _known(value: float) -> float | None:
    return None if math.isnan(value) else value
