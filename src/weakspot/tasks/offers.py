"""Turn the options of `harden` into the changes on offer."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from weakspot.arrays import Floats, Integers
from weakspot.errors import InputError
from weakspot.geometry.surfaces import surface_of
from weakspot.io.side import candidates as tables
from weakspot.io.tables.fractions import read_fraction, read_fractions
from weakspot.io.tables.links import link_table
from weakspot.io.tables.numbers import to_number
from weakspot.io.wording import counted
from weakspot.network import Network
from weakspot.planning.all_pairs import AllPairs, Distances
from weakspot.planning.offers import ListedLinks, NewLinks, Offer, Protections, Upgrades, typical
from weakspot.results.element import Element
from weakspot.spelling import flag_of, option
from weakspot.tasks.checks import number_between

KINDS_OF_PLAN = ("protect", "upgrade", "build")
_ONLY_FOR = {"upgrade_to": "upgrade", "new_probability": "build", "max_km": "build"}


@dataclass(frozen=True)
class Terms:
    """What the caller said of the changes, and the notes that arise from it."""

    network: Network
    by: str
    candidates: Any
    upgrade_to: float | str | None
    new_probability: float | str | None
    max_km: float | None
    cost_per_km: float | None
    notes: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        if self.by not in KINDS_OF_PLAN:
            raise InputError(f"{option('--by')} is {self.by!r}. Choose protect, upgrade or build.")
        for name, by in _ONLY_FOR.items():
            if getattr(self, name) is not None and self.by != by:
                raise InputError(
                    f"{option(flag_of(name))} is for {option('--by', by)}, not "
                    f"{option('--by', self.by)}. Leave it out."
                )
        for flag, value in (
            (option("--max-km"), self.max_km),
            (option("--cost-per-km"), self.cost_per_km),
        ):
            if value is not None:
                number_between(flag, value, 0, np.inf)

    def offer(self, elements: str, removal_costs: Floats) -> Offer:
        """Return the changes on offer, given what can be lost."""
        if self.by == "protect":
            return self._protections(elements, np.isfinite(removal_costs))
        if self.by == "upgrade":
            return self._upgrades()
        if self.network.groups is not None or self.network.scenarios is not None:
            self.notes.append("A new link is taken to share no risk group, scenario or hazard.")
        if self.network.valves is not None:
            self.notes.append("A new link is taken to have a valve at each end.")
        if self.network.directed:
            self.notes.append("The network is directed, so each new link runs one way.")
        return self._all_pairs() if self.candidates is None else self._listed_links()

    def _protections(self, kinds: str, removable: np.ndarray) -> Protections:
        network, elements, costs = self.network, np.flatnonzero(removable), None
        if self.candidates is not None:
            elements, costs, _ = tables.read_elements(
                self.candidates, network, kinds, False, self.notes
            )
            if safe := int(np.sum(~removable[elements])):
                self.notes.append(f"Left out {counted(safe, 'candidate')} that cannot be lost.")
        if self.cost_per_km is not None and kinds != "links":
            raise InputError(
                f"{option('--cost-per-km')} prices links. Add {option('--elements', 'links')}, or "
                "leave it out."
            )
        prices = np.full(len(removable), np.inf)
        prices[elements] = self._prices_of_elements(elements, costs)
        return Protections(network, np.where(removable, prices, np.inf))

    def _upgrades(self) -> Upgrades:
        network, wanted = self.network, self.upgrade_to
        column = wanted if isinstance(wanted, str) and to_number(wanted) is None else None
        elements, costs, chances = network.node_count + np.arange(network.link_count), None, None
        if self.candidates is not None:
            elements, costs, chances = tables.read_elements(
                self.candidates, network, "links", column or wanted is None, self.notes
            )
        links, upgraded = elements - network.node_count, network.probabilities.copy()
        upgraded[links] = self._upgraded(column)[links] if chances is None else chances
        better = upgraded[links] > network.probabilities[links]
        if (idle := np.count_nonzero(~better)) and len(links):
            self.notes.append(
                f"Left out {idle:,} of {counted(len(links), 'link')}, for which no higher "
                "probability is on offer."
            )
        prices = np.full(network.link_count, np.inf)
        costs = None if costs is None else costs[better]
        prices[links[better]] = self._prices_of_elements(elements[better], costs)
        return Upgrades(network, prices, upgraded)

    def _upgraded(self, column: str | None) -> Floats:
        """Return the probability of each link once upgraded, from a number or its own column."""
        if self.upgrade_to is None:
            raise InputError(
                f"{option('--by', 'upgrade')} needs the probability of an upgraded link. Give it "
                f"as in {option('--upgrade-to', 0.999)}, or name the column that holds it."
            )
        if column is None:
            return np.full(
                self.network.link_count, read_fraction(self.upgrade_to, option("--upgrade-to"))
            )
        table = link_table(self.network)
        name = table.require(column, option("--upgrade-to"))
        return read_fractions(table, name, remedy="Write it as 0.9 or as 90%.").values

    def _prices_of_elements(self, elements: Integers, costs: Floats | None) -> Floats:
        network, lengths = self.network, np.full(len(elements), np.nan)
        if self.cost_per_km is not None and network.link_lengths is not None:
            lengths = network.link_lengths[elements - network.node_count]
        if self.cost_per_km is not None and np.isnan(lengths).any():
            name = Element.of(network, int(elements[np.isnan(lengths)][0])).name
            raise InputError(
                f"{option('--cost-per-km')} needs the length of every link, and {name!r} has none. "
                f"Name a column with {option('--length')}, or give the costs in "
                f"{option('--candidates')}."
            )
        return self._prices(costs, lengths)

    def _prices(self, costs: Floats | None, lengths: Floats) -> Floats:
        if self.cost_per_km is not None and costs is not None:
            raise InputError(
                f"Both {option('--candidates')} and {option('--cost-per-km')} give costs. Leave "
                "one out."
            )
        if self.cost_per_km is not None:
            return self.cost_per_km * lengths
        return np.ones(len(lengths)) if costs is None else costs

    def _all_pairs(self) -> AllPairs:
        offer = AllPairs(self.network, self._probability(), self._distances())
        if not self._length_flag:
            return offer
        if offer.distances is None:
            raise InputError(
                f"{self._length_flag} needs the coordinates of the nodes. Give them with "
                f"{option('--nodes')}, or list the links with their lengths in "
                f"{option('--candidates')}."
            )
        if lacking := int(np.isnan(offer.distances.points).any(axis=1).sum()):
            self.notes.append(
                f"No new link ends at the {counted(lacking, 'node')} with no coordinates."
            )
        return replace(offer, max_km=self.max_km, cost_per_km=self.cost_per_km)

    def _listed_links(self) -> ListedLinks:
        network = self.network
        tails, heads, costs, chances, lengths, capacities, reactances, ids = tables.read_links(
            self.candidates, network, self.notes
        )
        if np.isnan(chances).any():
            chances = np.where(np.isnan(chances), self._probability(), chances)
        elif self.new_probability is not None:
            self.notes.append(
                f"{option('--new-probability')} has no effect, as {option('--candidates')} gives "
                "every one."
            )
        if np.isnan(lengths).any() and (distances := self._distances()):
            lengths = np.where(np.isnan(lengths), distances.between(tails, heads), lengths)
        if self._length_flag and np.isnan(lengths).any():
            row = np.isnan(lengths).argmax()
            ends = " to ".join(repr(network.label(int(end[row]))) for end in (tails, heads))
            raise InputError(
                f"{self._length_flag} needs the length of the new link from {ends}. Add a column "
                f"'length' to {option('--candidates')}, or give the nodes' coordinates with "
                f"{option('--nodes')}."
            )
        useless = (lengths > (self.max_km or np.inf)) | (chances == 0)
        prices = np.where(useless, np.inf, self._prices(costs, lengths))
        link_ids = np.array(ids, dtype=object)
        table = NewLinks(tails, heads, chances, lengths, capacities, reactances, link_ids)
        return ListedLinks(network, prices, table)

    def _probability(self) -> float:
        """Return the probability of a new link that no table describes."""
        if self.new_probability is not None:
            return read_fraction(self.new_probability, option("--new-probability"))
        median = typical(self.network.probabilities)
        self.notes.append(
            f"A new link is taken to be up with probability {median:.12g}, the median of the "
            f"others. {option('--new-probability')} sets it."
        )
        return median

    @property
    def _length_flag(self) -> str:
        """An option that cannot do without the lengths of new links, if one was given."""
        return (
            option("--max-km")
            if self.max_km
            else option("--cost-per-km")
            if self.cost_per_km
            else ""
        )

    def _distances(self) -> Distances | None:
        """Return the distances between nodes. Coordinates of no known unit serve only if needed."""
        network, places = self.network, self.network.coordinates
        if places is None or np.isnan(places).any(axis=1).all():
            return None
        surface = surface_of(network.geographic)
        if network.geographic:
            return Distances(surface, places, 1.0)
        if network.crs is not None:
            from weakspot.geometry.systems import scale_around

            return Distances(surface, places, scale_around(places, network.crs).km)
        if not self._length_flag:
            return None
        drawn, scale = surface.between(places[network.tails], places[network.heads]), 1.0
        known = np.zeros(0) if network.link_lengths is None else network.link_lengths[drawn > 0]
        if np.any(known > 0):
            scale = typical((known / drawn[drawn > 0])[known > 0])
        self.notes.append(
            f"The coordinates name no unit, so one unit is taken as {scale:.3g} km"
            + (", as the lengths of the links suggest." if np.any(known > 0) else ".")
        )
        return Distances(surface, places, scale)
