"""What a new link is like where nothing says otherwise: like the links that the network has."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from weakspot.arrays import Flags, Floats, Integers
from weakspot.errors import InputError
from weakspot.io.side.candidates import NewLinks
from weakspot.network import Network
from weakspot.spelling import option

_SWITCH = 1e-6
"""A link with at most this reactance is a switch, and no model for a line."""
_SHORTEST_KM = 1e-3
"""A pipe or line between two nodes at one place is this long, as solvers divide by its length."""
_PIPE_ID = re.compile(r"[!#-:<-Z^-~]{1,31}")
"""What EPANET takes as an id: no space, quote, semicolon or bracket."""
_END = re.compile(r"(?:^|(?<=\r))[ \t]*\[\s*END\s*\]|\Z", re.IGNORECASE | re.MULTILINE)


def typical(values: Floats | None, otherwise: float = 1.0) -> float:
    """Return the median of the finite values, if there are any."""
    finite = np.empty(0) if values is None else values[np.isfinite(values)]
    return float(np.median(finite)) if len(finite) else otherwise


@dataclass(frozen=True, eq=False)
class Standards:
    """Fills in what the candidates for new links leave open."""

    network: Network
    probability: float | None = None
    """The probability of every new link that has none of its own, if the user gave one."""

    def completed(self, links: NewLinks, numbers: Integers) -> NewLinks:
        """Return some links with the usual values in their blanks. `numbers` tell them apart."""
        links = links._replace(probabilities=_or(links.probabilities, self.chances(links.lengths)))
        links = self._as_lines(links)
        return links if self.pipes is None else self.pipes.completed(links, numbers)

    @cached_property
    def hazard_per_km(self) -> float | None:
        """The median odds of failure per km, or failures per km, if failures go by length."""
        network = self.network
        if self.probability is not None or not network.origin.per_km:
            return None
        if network.link_lengths is None:
            return None
        with np.errstate(all="ignore"):
            up = network.probabilities
            hazards = (1 - up) / up if network.origin.outage_times else -np.log(up)
            return typical(hazards / network.link_lengths, 0.0)

    def chances(self, lengths: Floats) -> Floats:
        """Return the probability of new links of some lengths, which may be NaN."""
        if self.hazard_per_km is None:
            return np.full(len(lengths), self.usual_probability)
        hazards = self.hazard_per_km * lengths
        up = 1 / (1 + hazards) if self.network.origin.outage_times else np.exp(-hazards)
        return _or(up, self.usual_probability)

    @cached_property
    def usual_probability(self) -> float:
        """The probability of a new link where its length does not tell."""
        return typical(self.network.probabilities) if self.probability is None else self.probability

    @cached_property
    def one_way(self) -> bool:
        """Whether a new link runs one way, which it does only if every other link does."""
        return self.network.directed and bool(self.network.one_way.all())

    @property
    def needs_lengths(self) -> bool:
        """Whether a new link works worse if it is longer."""
        network = self.network
        has_lines = network.reactances is not None and network.link_lengths is not None
        return self.hazard_per_km is not None or self.pipes is not None or has_lines

    @cached_property
    def voltages(self) -> Floats:
        """The nominal voltage of each node in kV; 0 where it is unknown."""
        grid, nodes = self.network.grid, self.network.nodes
        return np.zeros(len(nodes)) if grid is None else np.nan_to_num(grid.voltages(nodes))

    @cached_property
    def terminals(self) -> Flags:
        """The nodes at which a line can end. A generator's own bus has a voltage with no lines."""
        levels = [*self._levels]
        return np.isin(self.voltages, levels) if levels else np.ones(len(self.voltages), np.bool_)

    @cached_property
    def pipes(self) -> Pipes | None:
        """The pipes of the network's EPANET model, if it has one."""
        return None if self.network.hydraulics is None else Pipes.of(self.network)

    @cached_property
    def _levels(self) -> dict[float, Flags]:
        """The lines of each voltage, without transformers, switches and DC lines."""
        network = self.network
        levels = self.voltages[network.tails]
        is_line = levels == self.voltages[network.heads]
        if network.reactances is not None:
            is_line &= ~(np.isinf(network.reactances) | (network.reactances <= _SWITCH))
        return {level: is_line & (levels == level) for level in np.unique(levels[is_line]).tolist()}

    def _as_lines(self, links: NewLinks) -> NewLinks:
        """Give each link the median limit and reactance of the lines at its voltage."""
        network, levels = self.network, self.voltages[links.tails]
        limits = network.capacities if network.ratings is None else network.ratings
        capacities, reactances = links.capacities.copy(), links.reactances.copy()
        for level in np.unique(levels).tolist():
            own, like = levels == level, self._levels.get(level, slice(None))
            if limits is not None:
                capacities[own] = _or(capacities[own], typical(limits[like], np.inf))
            if network.reactances is not None and network.link_lengths is not None:
                with np.errstate(all="ignore"):
                    per_km = typical((network.reactances / network.link_lengths)[like], np.nan)
                scaled = per_km * np.maximum(links.lengths[own], _SHORTEST_KM)
                reactances[own] = _or(reactances[own], scaled)
            if network.reactances is not None:
                reactances[own] = _or(reactances[own], typical(network.reactances[like], np.inf))
        return links._replace(capacities=capacities, reactances=reactances)


@dataclass(frozen=True, eq=False)
class Pipes:
    """The pipes of an EPANET model. Diameters are in its own unit, which is mm or inches."""

    model: tuple[str, str]
    """The text of the model before its [END], and the rest."""
    nodes: list[str]
    ids: frozenset[str]
    """The ids of all its links, also of those that the network leaves out."""
    is_metric: bool
    widest: Floats
    """The largest diameter at each node; the median of all pipes where a node has none."""
    roughness: float
    length_km: float

    @classmethod
    def of(cls, network: Network) -> Pipes:
        """Read the pipes of a network's model."""
        from weakspot.io.formats.epanet import is_metric, sections_of
        from weakspot.io.tables.numbers import to_number

        text = network.hydraulics or ""
        sections, last = sections_of(text), next(_END.finditer(text)).start()
        rows = [words for _, words in sections["PIPES"] if len(words) >= 6]
        sizes = np.array([[*map(to_number, words[4:6])] for words in rows], float).reshape(-1, 2)
        widest: dict[str, float] = {}
        for words, diameter in zip(rows, np.nan_to_num(sizes[:, 0]).tolist(), strict=True):
            widest |= {end: max(diameter, widest.get(end, 0.0)) for end in words[1:3]}
        nodes, metric = list(map(str, network.nodes)), is_metric(sections)
        usual = typical(sizes[:, 0], 300.0 if metric else 12.0)
        lengths = network.link_lengths
        return cls(
            (text[:last], text[last:]),
            nodes,
            frozenset(w[0] for kind in ("PIPES", "PUMPS", "VALVES") for _, w in sections[kind]),
            metric,
            np.array([widest.get(node) or usual for node in nodes]),
            typical(sizes[:, 1], 100.0),
            typical(None if lengths is None else lengths[lengths > 0], 0.1),
        )

    def completed(self, links: NewLinks, numbers: Integers) -> NewLinks:
        """Make each new pipe as wide as the widest one at its narrower end, and give it an id."""
        ids: dict[str, None] = {}
        for tail, head, given, number in zip(
            links.tails, links.heads, links.ids, numbers, strict=True
        ):
            choices = [given] if given else [f"{self.nodes[tail]}~{self.nodes[head]}"]
            choices += [] if given else [f"new-{number + 1}{'~' * n}" for n in range(9)]
            free = [name for name in choices if name not in self.ids and name not in ids]
            if (name := next(filter(_PIPE_ID.fullmatch, free), None)) is None:
                raise InputError(
                    f"{option('--candidates')} calls a new pipe {given!r}. Give it an id that no "
                    "other link has, of up to 31 plain letters, digits and signs with no spaces."
                )
            ids[name] = None
        narrower = np.minimum(self.widest[links.tails], self.widest[links.heads])
        return links._replace(
            lengths=np.maximum(_or(links.lengths, self.length_km), _SHORTEST_KM),
            diameters=_or(links.diameters, narrower),
            roughnesses=_or(links.roughnesses, self.roughness),
            ids=np.array([*ids], object),
        )

    def added(self, links: NewLinks) -> str:
        """Return the text of the model with some more pipes. A one-way pipe has a check valve."""
        lengths = links.lengths * (1000 if self.is_metric else 1000 / 0.3048)
        ends = ([_word(self.nodes[node]) for node in end] for end in (links.tails, links.heads))
        sizes = np.column_stack([lengths, links.diameters, links.roughnesses]).tolist()
        rows = [
            f"{name} {tail} {head} {' '.join(map(repr, size))} 0 {'CV' if one_way else 'Open'}\n"
            for name, tail, head, size, one_way in zip(
                links.ids, *ends, sizes, links.one_way, strict=True
            )
        ]
        section = "".join(["\n[PIPES]\n", *rows]) if rows else ""
        return section.join(self.model)


def _word(name: str) -> str:
    return f'"{name}"' if " " in name else name


def _or(values: Floats, usual: Floats | float) -> Floats:
    """Return some values with the usual ones in place of NaN."""
    return np.where(np.isnan(values), usual, values)
