"""Units of time, length and failure rate, as they stand in a column's name or after a number.

A unit is converted or refused. The default holds only for a name that states none.
"""

import re
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

from weakspot.errors import InputError
from weakspot.io.wording import quoted

HOURS_A_YEAR = 8760.0


class Unit(NamedTuple):
    """`size` × hours ** `time` × kilometres ** `length`."""

    size: float = 1.0
    time: int = 0
    length: int = 0


def _spelled(units: dict[str, Unit]) -> dict[str, Unit]:
    return {word: unit for words, unit in units.items() for word in words.split()}


UNITS = _spelled(
    {
        "ms millisecond milliseconds": Unit(1 / 3.6e6, time=1),
        "s sec secs second seconds": Unit(1 / 3600, time=1),
        "min mins minute minutes minuten minutos": Unit(1 / 60, time=1),
        "h hr hrs hour hours stunde stunden heure heures hora horas": Unit(1, time=1),
        "d day days tag tage jour jours": Unit(24, time=1),
        "wk wks week weeks": Unit(168, time=1),
        "mo month months": Unit(730, time=1),
        "a y yr yrs year years annum jahr jahre ans año años": Unit(HOURS_A_YEAR, time=1),
        "annual annually yearly pa": Unit(1 / HOURS_A_YEAR, time=-1),
        "monthly": Unit(1 / 730, time=-1),
        "weekly": Unit(1 / 168, time=-1),
        "daily": Unit(1 / 24, time=-1),
        "hourly": Unit(1, time=-1),
        "fit fits": Unit(1e-9, time=-1),
        "fpmh": Unit(1e-6, time=-1),
        "mm millimetre millimetres millimeter millimeters": Unit(1e-6, length=1),
        "cm centimetre centimetres centimeter centimeters": Unit(1e-5, length=1),
        "m metre metres meter meters metros": Unit(1e-3, length=1),
        "km kms kilometre kilometres kilometer kilometers": Unit(1, length=1),
        "inch inches": Unit(2.54e-5, length=1),
        "ft foot feet": Unit(0.0003048, length=1),
        "yd yds yard yards": Unit(0.0009144, length=1),
        "kft": Unit(0.3048, length=1),
        "mi mile miles": Unit(1.609344, length=1),
        "nmi": Unit(1.852, length=1),
    }
)
FACTORS = {
    **dict.fromkeys(("%", "pct", "perc", "percent", "percentage"), 1e-2),
    **dict.fromkeys(("‰", "permille"), 1e-3),
    "ppm": 1e-6,
    "hundred": 1e2,
    **dict.fromkeys(("thousand", "k"), 1e3),
    **dict.fromkeys(("million", "mio"), 1e6),
    "billion": 1e9,
}
# A unit follows one of these, so that any other word after one is a unit that we do not know.
_QUANTITIES = re.compile(
    r"(?<![a-z])(length|distance|mtbf|mttf|mttr|duration|lambda)(?=[a-z])"
    r"|(length|distance|mtbf|mttf|mttr|duration|lambda|\b(?:len|dist|span|rate|time))\b"
)
_NO_UNIT = re.compile(
    r"in|of|to|and|x|the|between|repair|restore|(failure|fault|outage|event|cut|break|trip)s?|f|occ"
    r"|no|number|total|mean|avg|average|est|estimated|value|link|line|edge|route|circuit|cable|pipe"
)
_TOKEN = re.compile(r"\^?-1(?![\d.])|\d+(?:\.\d+)?(?:e[-+]?\d{1,2})?|[/%‰°]|[^\W\d_]+")
_BRACKETS = re.compile(r"(?<=.)[(\[{].*")
_AMOUNT = re.compile(r"\s*(\d+(?:[.,]\d+)?(?:[eE][-+]?\d+)?|\.\d+)\s*([^\d\s.,].*)")


_PREFIXES = {"": 1, "k": 1e3, "m": 1e6, "g": 1e9, "t": 1e12}
_OF_FLOW = re.compile(r"(?<![a-z])(?:([kmgt]?)(bps|bit/s|b/s)|([kmg]|(?<=[(\[]))(?:w|va))(?![a-z])")
_THOUSANDS = re.compile(r"\s*[1-9]\d{0,2},\d{3}(?!\d)")
_NUMBER_IN_UNIT = re.compile(
    r"(per|/|^[x×*])\W*10*(e[-+]?\d+)?(?![\d.,])|(?<=[a-z])\^?-1(?![\d.,])"
)


def kilometres(name: str, default: float = 1.0) -> float:
    """Return the size in km of the unit in the name of a column of lengths.

    >>> kilometres("Length (meter)"), kilometres("lengthFt"), kilometres("length")
    (0.001, 0.0003048, 1.0)
    """
    unit = unit_of(name)
    if unit is None or unit not in (Unit(), Unit(unit.size, length=1)):
        raise _unknown(name, "length", "km, m, mi or ft")
    return unit.size if unit.length else default


def hours(name: str) -> float:
    """Return the size in hours of the unit in the name of a column of times.

    >>> hours("MTBF (a)"), hours("MTBF [10^6 h]"), hours("repair time")
    (8760.0, 1000000.0, 1.0)
    """
    unit = unit_of(name)
    if unit is None or unit not in (Unit(), Unit(unit.size, time=1)):
        raise _unknown(name, "time", "h, min, days or years")
    return unit.size


def rate(name: str) -> Unit:
    """Return the unit in the name of a column of failure rates: per time, per length or both.

    >>> rate("failure rate (FIT)"), rate("faults per 100 km and hour")
    (Unit(size=1e-09, time=-1, length=0), Unit(size=0.01, time=-1, length=-1))
    """
    unit = unit_of(name)
    if unit and min(unit.time, unit.length) >= 0 and unit.size >= 1e-4 and any(unit[1:]):
        unit = Unit(1 / unit.size, -unit.time, -unit.length)  # failures_year leaves out "per".
    # "10^6/h" is written for a million an hour, and as often for one in a million hours.
    inflated = re.search(r"(10\^?\d|1e\+?\d|00)\)?\s*/", _plain(name))
    if unit is None or inflated or not {unit.time, unit.length} <= {0, -1}:
        raise _unknown(name, "failure rate", "1/yr, 1/km/yr or FIT")
    return unit


def split_amount(text: str) -> tuple[float, str] | None:
    """Return the number in a text such as 500m, and its unit as a name for the functions above.

    >>> split_amount("500m"), split_amount("500")
    ((500.0, 'the unit (m)'), None)
    """
    if _THOUSANDS.match(text):
        raise InputError(
            f"The comma in {quoted(text)} could mark decimals or thousands. Write it with no comma."
        )
    if not (found := _AMOUNT.fullmatch(text)):
        return None
    if re.search(r"\d|^\W*[-–+]|^to\b", _NUMBER_IN_UNIT.sub("", _plain(found[2]))):
        raise InputError(
            f"{quoted(text)} is not one amount. Give one number with its unit, such as 2.5h."
        )
    return float(found[1].replace(",", ".")), f"the unit ({found[2]})"


def unit_of(name: str) -> Unit | None:
    """Return the unit that a name states: `Unit()` if it states none, None if it is unknown."""
    size, time, length, power = 1.0, 0, 0, 1
    tokens = _unit_tokens(name)
    for token, following in zip(tokens, [*tokens[1:], ""], strict=False):
        if token in ("per", "/", "pro", "par", "por"):
            power = -1
        elif unit := UNITS.get(token):
            own = -1 if following.endswith("-1") else power
            size *= unit.size**own
            time, length = time + own * unit.time, length + own * unit.length
        elif token in FACTORS or (token[0].isdigit() and 0 < float(token) < 1e30):
            size *= (FACTORS.get(token) or float(token)) ** power
        elif not (token.endswith("-1") or _NO_UNIT.fullmatch(token)):
            return None
    return Unit(size, time, length)


def flow_unit(name: str) -> tuple[float, str] | None:
    """Return the size and the kind of a unit of power, current or data that a name states.

    >>> flow_unit("Max Flow (MW)"), flow_unit("traffic_kbps"), flow_unit("rating")
    ((1000000.0, 'power'), (1000.0, 'data'), None)
    """
    if re.search(r"[(\[]k?A[)\]]|(?<![a-z])[Aa]mps?\b", name):
        return (1e3 if "kA" in name else 1), "current"
    found = _OF_FLOW.search(name.casefold())
    return found and (_PREFIXES[found[1] or found[3] or ""], "data" if found[2] else "power")


def clash(columns: Iterable[str | None]) -> str | None:
    """Return an error's text if columns whose amounts are compared state different units."""
    stated = {flow_unit(name): name for name in columns if name and flow_unit(name)}
    found = " and ".join(map(quoted, stated.values()))
    return f"{found} have different units. Convert them to one." if len(stated) > 1 else None


def without_unit(name: str) -> str:
    """Return a name less what it has in brackets."""
    return _BRACKETS.sub("", name).strip()


def _plain(name: str) -> str:
    """Spell powers, thousands and words in camel case in one way."""
    text = re.sub(r"[⁻⁰¹²³⁴-⁹]+", r"^\g<0>", name[:200])
    text = unicodedata.normalize("NFKC", text).replace("−", "-").replace("_", " ")
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text).casefold()
    text = re.sub(r"\(column \d+\)|(?<=\d)[, ](?=000)", "", text)
    text = text.replace("p.a.", "pa").replace("per mille", "‰").replace("nautical miles", "nmi")
    return re.sub(r"(?<!\d)10(?:\^|\*\*|(?=-))([-+]?\d{1,2})", r"1e\1", text)


def _unit_tokens(name: str) -> list[str]:
    """Return what stands in brackets, after the quantity's word or "per", and other known units."""
    text = _plain(name)
    stem = _BRACKETS.sub("", text)
    bracketed = _TOKEN.findall(text[len(stem) :])
    ends = [found.end() for found in _QUANTITIES.finditer(stem)][-1:]
    ends += [found.start() for found in re.finditer(r"\bper\b|/", stem)][:1]
    cut = min(ends, default=len(stem))
    before, after = _TOKEN.findall(stem[:cut]), _TOKEN.findall(stem[cut:])
    if any(token in UNITS for token in bracketed) and "per" not in after and "/" not in after:
        return bracketed
    # Elsewhere a letter is a unit only at the end, and a number only before one: a_length_2020.
    known = [
        token
        for at, token in enumerate(before)
        if (token in UNITS and (len(token) > 1 or (not ends and 0 < at == len(before) - 1)))
        or (token in FACTORS and token != "k")
        or (re.fullmatch("10+", token) and "".join(before[at + 1 : at + 2]) in UNITS)
    ]
    if len(after) == 1 and re.fullmatch(r"\d|(19|20)\d\d", after[0]):
        after = []
    if any(token in UNITS for token in after):
        known = [token for token in known if token not in UNITS or UNITS[token].time < 0]
    # "Length (in)" is in inches, and "length in m" is not.
    return [*known, *after, *bracketed] + ["inch"] * ([*after, *bracketed][-1:] == ["in"])


def _unknown(name: str, quantity: str, examples: str) -> InputError:
    return InputError(f"{quoted(name)} names no unit of {quantity} that is known. Use {examples}.")
