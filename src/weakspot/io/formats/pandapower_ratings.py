"""Ratings in MW, reactances in per unit and shifts, from the nameplates of pandapower's elements.

The formulas are those of pandapower's manual, less the magnetising branch of a transformer.
"""

import cmath
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from weakspot.io.formats.grid import Branch, star_reactances
from weakspot.io.tables.numbers import to_number

BASE_MVA = 100
_UNRATED = (99_999, 99.999)
"""The sizes that pandapower's converter gives a transformer with no rating, now and when in kVA."""
_SIDES = ("hv", "mv", "lv")

Row = Mapping[str, Any]


def cell(row: Row, column: str, default: float = math.nan) -> float:
    """Return the number in a column of an element's row, or a default."""
    value = to_number(row.get(column))
    return default if value is None or math.isnan(value) else value


def rated_branch(branch: Branch, row: Row, voltages: Sequence[float]) -> Branch:
    """Return one circuit with its limits. `voltages` are those of its two buses, in kV."""
    per_kiloampere, per_ohm = math.sqrt(3) * voltages[0], BASE_MVA / voltages[0] ** 2
    rating, reactance, shift = math.nan, math.nan, 0.0
    if branch.kind == "line":
        rating = per_kiloampere * cell(row, "max_i_ka")
        reactance = cell(row, "x_ohm_per_km") * cell(row, "length_km") * per_ohm
    elif branch.kind == "trafo":
        high, low = _winding(row, "hv", voltages[0]), _winding(row, "lv", voltages[1])
        rating = cell(row, "sn_mva")
        reactance = _short_circuit(row, "", rating) * abs(high * low)
        rating = math.inf if rating in _UNRATED else rating
        shift = cell(row, "shift_degree", 0) + math.degrees(cmath.phase(high) - cmath.phase(low))
    elif branch.kind == "impedance":
        reactance = cell(row, "xft_pu") * BASE_MVA / (cell(row, "sn_mva") or math.nan)
    elif branch.kind == "switch":
        rating = per_kiloampere * cell(row, "in_ka")
        # By default pandapower gives a switch twice as much resistance as reactance.
        reactance = (ohms := cell(row, "z_ohm", 0)) and ohms * per_ohm / math.sqrt(5)
    else:  # A converter, a line between DC buses or a series compensator controls its flow.
        rating, reactance = voltages[0] * cell(row, "max_i_ka"), math.inf
    return _rated(branch, row, rating * cell(row, "df", 1), reactance, shift)


def rated_windings(arms: Sequence[Branch], row: Row, voltages: Sequence[float]) -> list[Branch]:
    """Return the three windings of a transformer with their limits, each towards the centre."""
    sizes = [cell(row, f"sn_{side}_mva") for side in _SIDES]
    # Each side's voltage is measured towards the next side, on the smaller of the two.
    between = [
        _short_circuit(row, f"_{side}", min(sizes[at], sizes[(at + 1) % 3]))
        for at, side in enumerate(_SIDES)
    ]
    centre, rated = cell(row, "vn_hv_kv", voltages[0]) / voltages[0], []
    for at, (side, reactance) in enumerate(zip(_SIDES, star_reactances(between), strict=True)):
        ratio = _winding(row, side, voltages[at])
        shift = math.degrees(cmath.phase(ratio)) - cell(row, f"shift_{side}_degree", 0)
        if row.get("tap_at_star_point") is True:
            ratio /= _taps(row, side) ** 2 or math.nan
        rated.append(_rated(arms[at], row, sizes[at], reactance * centre * abs(ratio), shift))
    return rated


def _rated(branch: Branch, row: Row, rating: float, reactance: float, shift: float) -> Branch:
    rating *= cell(row, "max_loading_percent", 100) / 100
    return replace(
        branch,
        ratings=[] if math.isnan(rating) else [rating],
        reactance=None if math.isnan(reactance) else reactance,
        shift=shift if math.isfinite(shift) else 0.0,
    )


def _winding(row: Row, side: str, voltage: float) -> complex:
    """Return the voltage of a winding at its tap, as a share of that of its bus."""
    return cell(row, f"vn_{side}_kv", voltage) / voltage * _taps(row, side)


def _taps(row: Row, side: str) -> complex:
    """Return the factor by which the tap changers of one side change its voltage."""
    if "voltage_ratio" in row and row.get("tap_side") == side:  # From a table of the tap's steps.
        return cmath.rect(cell(row, "voltage_ratio", 1), math.radians(cell(row, "angle_deg", 0)))
    factor = 1 + 0j
    for tap in ("tap", "tap2"):
        # Before version 3, a flag told the two kinds apart.
        kind = row.get(
            f"{tap}_changer_type", "Ideal" if row.get(f"{tap}_phase_shifter") else "Ratio"
        )
        steps = cell(row, f"{tap}_pos") - cell(row, f"{tap}_neutral")
        if row.get(f"{tap}_side") != side or not math.isfinite(steps):
            continue
        change = steps * cell(row, f"{tap}_step_percent", 0) / 100
        angle = math.radians(cell(row, f"{tap}_step_degree", 0))
        if kind == "Ideal":
            factor *= cmath.rect(1, steps * angle or 2 * math.asin(max(-1, min(change / 2, 1))))
        elif kind in ("Ratio", "Symmetrical"):
            factor *= 1 + cmath.rect(change, angle)
    return factor


def _short_circuit(row: Row, side: str, size: float) -> float:
    """Return the reactance that a short-circuit voltage and its real part stand for."""
    whole, real = cell(row, f"vk{side}_percent"), cell(row, f"vkr{side}_percent", 0)
    percent = math.copysign(math.sqrt(abs(whole * whole - real * real)), whole)
    return percent / 100 * BASE_MVA / (size or math.nan)
