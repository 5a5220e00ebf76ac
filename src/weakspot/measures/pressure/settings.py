"""How a water model is run: the length of the outage, and the pressures that customers need."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from numbers import Real

from epanet import toolkit as en

from weakspot.errors import InputError
from weakspot.measures.pressure.toolkit import Project
from weakspot.spelling import option

_METRES = {"m": 1.0, "ft": 0.3048, "psi": 0.70307, "kpa": 0.101972, "bar": 10.1972}
"""The metres of water in each unit of pressure."""
_UNITS = {en.METERS: "m", en.FEET: "ft", en.PSI: "psi", en.KPA: "kPa", en.BAR: "bar"}
_USUAL_PSI = 5, 20
_LEAST_SPAN = 0.1
"""EPANET wants the required pressure this far above the minimum, in the model's unit."""
_MOST_HOURS = 8760


@dataclass(frozen=True)
class Settings:
    """A model and how to run it. Pressures are in `unit`, the model's own."""

    lines: list[str] = field(repr=False)
    hours: float
    min_pressure: float
    required_pressure: float
    exponent: float
    unit: str
    opened: tuple[int, ...] = ()
    """The places of the links that start open although the model has them closed."""


def settings_of(
    project: Project,
    lines: list[str],
    outage: object = 24,
    min_pressure: object = None,
    required_pressure: object = None,
) -> Settings:
    """Check what a user gave, and take the rest from the model if it is pressure-driven."""
    if isinstance(outage, bool) or not isinstance(outage, Real):
        raise InputError(f"{option('--outage')} is {outage!r}. Give a number of hours.")
    if not 0 <= float(outage) <= _MOST_HOURS:
        raise InputError(
            f"{option('--outage')} is {float(outage):g}. Give 0 to {_MOST_HOURS:,} hours."
        )
    unit = _UNITS[int(project.get("getoption", en.PRESS_UNITS)[0])]
    analysis, least, required, exponent = project.get("getdemandmodel", kinds="iddd")
    if analysis != en.PDA:
        least, required = (round(_converted(psi, "psi", unit), 2) for psi in _USUAL_PSI)
    if min_pressure is not None:
        least = _pressure(min_pressure, option("--min-pressure"), unit)
    if required_pressure is not None:
        required = _pressure(required_pressure, option("--required-pressure"), unit)
    if required - least < _LEAST_SPAN * (1 - 1e-9):
        raise InputError(
            f"The required pressure, {required:.4g} {unit}, must be at least {_LEAST_SPAN} {unit} "
            f"above the minimum, {least:.4g} {unit}. Raise {option('--required-pressure')}, or "
            f"lower {option('--min-pressure')}."
        )
    required = max(required, least + _LEAST_SPAN * (1 + 1e-9))
    return Settings(lines, float(outage), least, required, exponent, unit)


def _pressure(given: object, flag: str, unit: str) -> float:
    """Return a pressure such as "20 psi" in the model's unit, which a bare number is in."""
    pattern = rf"\s*(\d{{1,6}}(?:\.\d*)?|\.\d+)\s*({'|'.join(_METRES)})?\s*"
    if not (found := re.fullmatch(pattern, str(given).lower())):
        raise InputError(
            f"{flag} is {given!r}. Give a pressure of 0 or more with its unit, such as "
            "14m, 20psi or 1.4bar."
        )
    return _converted(float(found[1]), found[2] or unit, unit)


def _converted(pressure: float, given: str, wanted: str) -> float:
    return pressure * _METRES[given.lower()] / _METRES[wanted.lower()]
