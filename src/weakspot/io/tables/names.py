"""The names that people give to columns, whatever their letter case, spacing and units."""

import re
from collections.abc import Sequence
from itertools import combinations

from weakspot.io.tables.units import FACTORS, UNITS

PERCENT = frozenset({"%", "pct", "perc", "percent", "percentage"})
# The letter a is a year only in brackets: node_a is no node.
_MEASURES = {*UNITS, "kw", "mw", "mva", "pu", "bar", "mbps", "gbps", "usd", "eur"} - {"a"}
_LENGTHS = {word for word, unit in UNITS.items() if unit.length}
_UNITS = {*FACTORS, *_MEASURES, "per", "in"} - {"k"}
_WITHIN_UNITS = re.compile(r"10*(km|mi|m|h)?|and")


def _any_of(text: str) -> tuple[str, ...]:
    return tuple(text.split())


PROBABILITY = _any_of(
    "p prob proba probability probabilities availability avail reliability uptime pup upprob "
    "upprobability probabilityup probup successprobability survivalprobability combinedscore "
    "existenceprobability"
)
LINK_PROBABILITY = (*PROBABILITY, "confidence", "pdr", "prr")
FAILURE = _any_of(
    "failureprobability failureprob failprob failprobability pfail pfailure probfail pdown "
    "probfailure probabilityoffailure probabilityfailure pof unavailability unreliability "
    "outageprobability"
)
MTBF = _any_of("mtbf mttf meantimebetweenfailures meantimetofailure")
MTTR = _any_of("mttr meantimetorepair repairtime outageduration repairduration repair duration")
OUTAGE_RATE = _any_of("outagerate permoutrate outrate failurerate failures outages cuts lambda")
LENGTH = _any_of("length len distance dist km")
LINK_ID = _any_of(
    "id uid key link edge line pipe cable branch circuit ckt linkid edgeid lineid pipeid cableid "
    "branchid circuitid fiberid fibreid spanid"
)
LINK_NAME = (*LINK_ID, "lid", "name", "nameoflink", "cablename", "pipename", "circuitname")
COST = _any_of("cost removalcost attackcost")
# A routing metric is called a cost, but is not what it costs to remove a link.
ETX_COST, ROUTING_COST = "cost (ETX)", "cost (routing metric)"
CAPACITY = _any_of(
    "capacity cap maxflow maximumflow flowmax maxcapacity maximumcapacity maxpower ratedpower "
    "ratedcapacity designcapacity nominalcapacity thermalcapacity transfercapacity "
    "transmissioncapacity transferlimit powerlimit capacitylimit bandwidth"
)
RATING = _any_of(
    "ratea rating contrating snom thermallimit flowlimit ratinga thermalrating normalrating "
    "continuousrating mvarating mwrating mvalimit mwlimit smax"
)
REACTANCE = _any_of("reactance brx")
NODE_ID = _any_of("id nodeid node vertex bus busid site siteid name nodename")
LABEL = _any_of("label name nodename displayname sharedname title")
LONGITUDE = _any_of("lon lng long longitude")
LATITUDE = _any_of("lat latitude")
X = _any_of("x xcoord xcoordinate coordx easting")
Y = _any_of("y ycoord ycoordinate coordy northing")
GROUP = _any_of("group groupid groupname riskgroup sharedriskgroup srlg srlgid srg risk")
TOTAL = _any_of("total totals grandtotal rowtotal columntotal sum gesamt summe")
RETURN_PERIOD = _any_of("returnperiod rp returnyears ari recurrenceinterval")
_CUT_SHORT = _any_of(
    "probability availability reliability unavailability unreliability failureprobability "
    "failprobability outageprobability annualprobability failurerate repairtime outagerate "
    "returnperiod numparallel numcircuits underconstruction outofservice normallyopen bidirectional"
)

# The two ends of a link are named alike but for one of these marks: from_bus and to_bus.
# Words mark ends beside any stem; short marks only beside a word for a node, or alone.
_WORD_MARKS = _any_of(
    "source/target from/to src/dst src/dest src/tgt src/trg source/destination source/dest "
    "source/sink origin/destination orig/dest start/end init/term tail/head sender/receiver "
    "upstream/downstream parent/child bait/prey ego/alter left/right first/second von/nach "
    "start/stop begin/end inlet/outlet sending/receiving send/receive sender/recipient "
    "origen/destino origem/destino origine/destination origine/destinazione desde/hasta "
    "quelle/ziel start/ziel anfang/ende départ/arrivée depart/arrivee amont/aval van/naar "
    "fra/til från/till 起点/终点 起点/終点 始点/終点 откуда/куда"
)
_SHORT_MARKS = _any_of("1/2 0/1 a/b a/z u/v i/j f/t s/t x/y hv/lv in/out up/down us/ds o/d s/r")
_END_MARKS = [pair.split("/") for pair in _WORD_MARKS + _SHORT_MARKS]
_TOO_SHORT_ALONE = ("1", "0", "hv", "in", "up", "us", "o")
# Alone these are as often times, places or coefficients.
_VAGUE_ALONE = ("start", "begin", "anfang", "left", "first", "a", "f", "s", "x")
_QUALIFIED_STEMS = _any_of("node vertex bus site protein gene interactor station id name")
_END_STEMS = re.compile(
    r"(node|vertex|bus|site|protein|gene|interactor|end|endpoint|point|station|city|router|switch"
    r"|junction|host|device|person|user|actor|author|airport|pop|as|id|name|n|v|item|symbol"
    r"|substation|terminal|manhole|nodo|knoten|noeud|barra|number|no|idx)+"
)
_ROW_NUMBERS = ("column1", "unnamed0", "index", "no", "nr", "")
_ATTRIBUTES = frozenset(
    _any_of(
        "weight value score count type kind status time timestamp date year month day "
        "hour lat lon lng latitude "
        "longitude x y length distance km cost capacity rating voltage kv mw mva mvar load "
        "diameter speed"
    )
)


def _words(name: str) -> list[str]:
    return re.findall(r"%|[^\W_]+", name.casefold())


def key(name: str) -> str:
    """Return what a name means, without its case, spacing, unit or a leading "link".

    >>> key("Link Availability (%)"), key("MTBF_hours")
    ('availability', 'mtbf')
    """
    words = _words(re.sub(r"(?<=.)[(\[].*", "", name[:200]))
    while len(words) > 1 and (
        words[-1] in _UNITS or ("per" in words and _WITHIN_UNITS.fullmatch(words[-1]))
    ):
        words.pop()
    if len(words) > 1 and words[0] in ("link", "edge", "line", "node", "%"):
        words.pop(0)
    meaning = "".join(words)
    if may_be_cut(name) and len(start := "".join(_words(name))) > 7:
        meaning = next((whole for whole in _CUT_SHORT if whole.startswith(start)), meaning)
    # P in megawatts is no probability, and a cost per km is not the cost of a link.
    foreign = _MEASURES if meaning in PROBABILITY + FAILURE else _LENGTHS if meaning in COST else ()
    return "".join(_words(name)) if any(word in foreign for word in _words(name[:200])) else meaning


def may_be_cut(name: str) -> bool:
    """Tell whether a Shapefile may have cut a name short, as it keeps only ten letters."""
    return len(name) == 10 and name.isidentifier()


def says_percent(name: str) -> bool:
    """Tell whether a name announces percentages."""
    return not PERCENT.isdisjoint(_words(name))


def is_attribute(name: str) -> bool:
    """Tell whether a name says that its column holds something other than nodes."""
    known = _ROW_NUMBERS + LINK_ID + LINK_PROBABILITY + FAILURE + MTBF + MTTR + OUTAGE_RATE
    words = _words(name[:80])
    of_nodes = any(len(word) > 2 and _END_STEMS.fullmatch(word) for word in words)
    return key(name) in known or not (of_nodes or _ATTRIBUTES.isdisjoint(words))


def is_coordinate(name: str) -> bool:
    """Tell whether a name is that of a coordinate, such as from_x or lat2."""
    return not {"x", "y", *LONGITUDE, *LATITUDE}.isdisjoint(re.findall("[a-z]+", name.casefold()))


def is_column_word(cell: str) -> bool:
    """Tell whether a cell is a word that headers use, and names of nodes hardly do."""
    plain = "".join(_words(cell[:80]))
    marks = (mark for pair in _WORD_MARKS[:2] for mark in pair.split("/"))
    known = (*marks, *_ATTRIBUTES, *PROBABILITY, "id", "wkt", "geom", "geometry")
    return len(plain) > 1 and (plain in known or (len(plain) > 2 and plain in _QUALIFIED_STEMS))


def end_columns(names: Sequence[str]) -> tuple[int, int] | None:
    """Return the positions of the two columns whose names best mark them as the ends of links.

    >>> end_columns(["UID", "From Bus", "To Bus", "R"])
    (1, 2)
    """
    return next(iter(_marked_pairs(names)), None)


def end_pairs(names: Sequence[str]) -> dict[tuple[int, int], float]:
    """Return the pairs of columns that are named like ends, best first, and how surely.

    >>> end_pairs(["u", "v", "start", "end", "Lower Pond", "Upper Pond"])
    {(0, 1): 1.0, (2, 3): 0.5, (4, 5): 0.15}
    """
    found = _marked_pairs(names)
    words = [set(re.findall(r"[^\W\d_]{3,}", name[:80].casefold())) for name in names[:200]]
    for first, second in combinations(range(len(words)), 2):
        if (words[first] & words[second]) - {"column"} and (second, first) not in found:
            found.setdefault((first, second), 0.15)
    return found


def _marked_pairs(names: Sequence[str]) -> dict[tuple[int, int], float]:
    plain = ["".join(_words(name[:80])) for name in names[:200]]
    positions = {name: position for position, name in reversed(list(enumerate(plain)))}
    found, text = [], " ".join(plain)
    for rank, (first, second) in enumerate(_END_MARKS):
        if first not in text or second not in text:
            continue
        wordy = rank < len(_WORD_MARKS)
        for position, name in enumerate(plain):
            for mark in re.finditer(first, name) if first in name else ():
                before, after = name[: mark.start()], name[mark.end() :]
                other = positions.get(before + second + after)
                if other is None and wordy and not before:
                    other = _cut_partner(names, plain, position, first, second)
                if other is None:
                    continue
                if stem := before + after:
                    usual = bool(_END_STEMS.fullmatch(stem))
                    qualified = not after and before.endswith(_QUALIFIED_STEMS)
                    sure, fits = usual or qualified, usual or qualified or wordy
                else:
                    usual = fits = first not in _TOO_SHORT_ALONE and second != "r"
                    sure = first not in _VAGUE_ALONE
                if fits:
                    found.append((not sure, not usual, not (wordy or stem), rank, position, other))
    pairs: dict[tuple[int, int], float] = {}
    for vague, *_, position, other in sorted(found):
        pairs.setdefault((position, other), 0.5 if vague else 1.0)
    return pairs


def _cut_partner(
    names: Sequence[str], plain: list[str], position: int, first: str, second: str
) -> int | None:
    """Find the other end where a Shapefile has cut a name short: from_node_ and to_node_id."""
    own = plain[position].removeprefix(first)
    for other, name in enumerate(plain):
        stem = name.removeprefix(second)
        shorter, longer = sorted((own, stem), key=len)
        cut = names[position if shorter == own else other]
        fits = name != stem and len(shorter) > 1 and longer.startswith(shorter)
        if fits and other != position and may_be_cut(cut):
            return other
    return None


def coordinate_ends(names: Sequence[str]) -> list[str]:
    """Return the columns with the x and y of one end and of the other, if there are such.

    >>> coordinate_ends(["id", "start_lat", "start_lon", "end_lat", "end_lon"])
    ['start_lon', 'start_lat', 'end_lon', 'end_lat']
    """
    plain = {"".join(_words(name[:80])): name for name in names[:200]}

    def column(mark: str, axis: Sequence[str]) -> str:
        spellings = (text for word in axis for text in (mark + word, word + mark))
        return next((plain[text] for text in spellings if text in plain), "")

    for marks in _END_MARKS if len(plain) > 3 else ():
        for axes in ((LONGITUDE, LATITUDE), (X, Y)):
            found = [column(mark, axis) for mark in marks for axis in axes]
            if all(found) and len(set(found)) == 4:
                return found
    return []
