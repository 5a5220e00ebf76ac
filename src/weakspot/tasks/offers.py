"""Turn the options of `harden` into the changes on offer."""

from dataclasses import dataclass, field, replace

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
from weakspot.options.questions import HardenQuestion
from weakspot.planning.all_pairs import AllPairs, Distances
from weakspot.planning.offers import ListedLinks, Offer, Protections, Upgrades
from weakspot.planning.standards import Standards, typical
from weakspot.results.element import Element
from weakspot.spelling import flag_of, option
from weakspot.tasks.checks import number_between
from weakspot.tasks.elements import group_numbers

_ONLY_FOR = {"upgrade_to": "upgrade", "new_probability": "build", "max_km": "build"}
_BY_LENGTH = ("max_km", "cost_per_km")


@dataclass(frozen=True)
class Terms:
    """What the caller said of the changes, and the notes that arise from it."""

    network: Network
    asked: HardenQuestion
    measure: str
    notes: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        by = self.asked.by
        for name, its_own in _ONLY_FOR.items():
            if getattr(self.asked, name) is not None and by != its_own:
                raise InputError(
                    f"{option(flag_of(name))} is for {option('--by', its_own)}, not "
                    f"{option('--by', by)}. Leave it out."
                )
        for name in _BY_LENGTH:
            if (value := getattr(self.asked, name)) is not None:
                number_between(option(flag_of(name)), value, 0, np.inf)

    def offer(self, elements: str, removal_costs: Floats) -> Offer:
        """Return the changes on offer, given what can be lost."""
        if self.asked.by == "protect":
            return self._protections(elements, np.isfinite(removal_costs))
        if self.asked.by == "upgrade":
            return self._upgrades()
        if self.network.groups is not None or self.network.scenarios is not None:
            self.notes.append("A new link is taken to share no risk group, scenario or hazard.")
        given = self.asked.new_probability
        probability = None if given is None else read_fraction(given, option("--new-probability"))
        standards = Standards(self.network, probability)
        if self.asked.candidates is None:
            return self._all_pairs(standards)
        return self._listed_links(standards)

    def _protections(self, kinds: str, removable: np.ndarray) -> Protections:
        network, elements, costs = self.network, np.flatnonzero(removable), None
        if kinds == "groups" and self.asked.candidates is not None:
            offered = self.asked.candidates
            if not isinstance(offered, list | tuple | set | dict):
                raise InputError(
                    f"{option('--candidates')} cannot list groups in a file. Without it every "
                    "group can be protected, at a cost of 1."
                )
            elements = np.array(group_numbers(network, offered), np.int64)
            costs = np.array([*offered.values()], float) if isinstance(offered, dict) else None
        elif self.asked.candidates is not None:
            elements, costs, _ = tables.read_elements(
                self.asked.candidates, network, kinds, False, self.notes
            )
            if safe := int(np.sum(~removable[elements])):
                self.notes.append(f"Left out {counted(safe, 'candidate')} that cannot be lost.")
        if self.asked.cost_per_km is not None and kinds != "links":
            raise InputError(
                f"{option('--cost-per-km')} prices links. Add {option('--elements', 'links')}, or "
                "leave it out."
            )
        prices = np.full(len(removable), np.inf)
        prices[elements] = self._prices_of_elements(elements, costs)
        return Protections(network, np.where(removable, prices, np.inf))

    def _upgrades(self) -> Upgrades:
        network, wanted = self.network, self.asked.upgrade_to
        column = wanted if isinstance(wanted, str) and to_number(wanted) is None else None
        elements, costs, chances = network.node_count + np.arange(network.link_count), None, None
        if self.asked.candidates is not None:
            elements, costs, chances = tables.read_elements(
                self.asked.candidates, network, "links", column or wanted is None, self.notes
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
        if self.asked.upgrade_to is None:
            raise InputError(
                f"{option('--by', 'upgrade')} needs the probability of an upgraded link. Give it "
                f"as in {option('--upgrade-to', 0.999)}, or name the column that holds it."
            )
        if column is None:
            return np.full(
                self.network.link_count,
                read_fraction(self.asked.upgrade_to, option("--upgrade-to")),
            )
        table = link_table(self.network)
        name = table.require(column, option("--upgrade-to"))
        return read_fractions(table, name, remedy="Write it as 0.9 or as 90%.").values

    def _prices_of_elements(self, elements: Integers, costs: Floats | None) -> Floats:
        network, lengths = self.network, np.full(len(elements), np.nan)
        if self.asked.cost_per_km is not None and network.link_lengths is not None:
            lengths = network.link_lengths[elements - network.node_count]
        if self.asked.cost_per_km is not None and np.isnan(lengths).any():
            name = Element.of(network, int(elements[np.isnan(lengths)][0])).name
            raise InputError(
                f"{option('--cost-per-km')} needs the length of every link, and {name!r} has none. "
                f"Name a column with {option('--length')}, or give the costs in "
                f"{option('--candidates')}."
            )
        return self._prices(costs, lengths)

    def _prices(self, costs: Floats | None, lengths: Floats) -> Floats:
        if self.asked.cost_per_km is not None and costs is not None:
            raise InputError(
                f"Both {option('--candidates')} and {option('--cost-per-km')} give costs. Leave "
                "one out."
            )
        if self.asked.cost_per_km is not None:
            return self.asked.cost_per_km * lengths
        return np.ones(len(lengths)) if costs is None else costs

    def _all_pairs(self, standards: Standards) -> AllPairs:
        offer = AllPairs(self.network, self._distances(standards), standards=standards)
        is_placed = offer.distances is not None and np.isfinite(offer.distances.points).all()
        self._note_probability(standards, has_lengths=bool(is_placed))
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
        return replace(offer, max_km=self.asked.max_km, cost_per_km=self.asked.cost_per_km)

    def _listed_links(self, standards: Standards) -> ListedLinks:
        network, pipes = self.network, standards.pipes
        is_metric, wants_unit = pipes is None or pipes.is_metric, self.measure == "pressure"
        usual = tables.Conventions(standards.one_way, standards.voltages, is_metric, wants_unit)
        links, costs = tables.read_links(self.asked.candidates, network, self.notes, usual)
        tails, heads, lengths = links.tails, links.heads, links.lengths
        if np.isnan(lengths).any() and (distances := self._distances(standards)):
            lengths = np.where(np.isnan(lengths), distances.between(tails, heads), lengths)
        if (blank := np.isnan(links.probabilities)).any():
            self._note_probability(standards, has_lengths=not np.isnan(lengths[blank]).any())
        elif self.asked.new_probability is not None:
            self.notes.append(
                f"{option('--new-probability')} has no effect, as {option('--candidates')} gives "
                "every one."
            )
        if self._length_flag and np.isnan(lengths).any():
            row = np.isnan(lengths).argmax()
            ends = " to ".join(repr(network.label(int(end[row]))) for end in (tails, heads))
            raise InputError(
                f"{self._length_flag} needs the length of the new link from {ends}. Add a column "
                f"'length' to {option('--candidates')}, or give the nodes' coordinates with "
                f"{option('--nodes')}."
            )
        links = standards.completed(links._replace(lengths=lengths), np.arange(len(tails)))
        useless = (lengths > (self.asked.max_km or np.inf)) | (links.probabilities == 0)
        prices = np.where(useless, np.inf, self._prices(costs, lengths))
        if links.one_way.any() and not network.directed:
            network = replace(network, directed=True, two_way=~network.one_way)
        return ListedLinks(network, prices, links, standards=standards)

    def _note_probability(self, standards: Standards, *, has_lengths: bool) -> None:
        """Say so if the probability of a new link is a mere guess."""
        probabilities = self.network.probabilities
        is_alike = len(probabilities) > 0 and np.ptp(probabilities) == 0
        is_known = is_alike if standards.hazard_per_km is None else has_lengths
        if standards.probability is None and not is_known:
            which = "A new link" if standards.hazard_per_km is None else "A new link with no length"
            self.notes.append(
                f"{which} is taken to be up with probability {standards.usual_probability:.12g}, "
                f"the median of the others. {option('--new-probability')} sets it."
            )

    @property
    def _length_flag(self) -> str:
        """An option that cannot do without the lengths of new links, if one was given."""
        return next((option(flag_of(name)) for name in _BY_LENGTH if getattr(self.asked, name)), "")

    def _distances(self, standards: Standards) -> Distances | None:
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
        drawn = surface.between(places[network.tails], places[network.heads])
        known = np.zeros(0) if network.link_lengths is None else network.link_lengths[drawn > 0]
        if np.any(known > 0) and (self._length_flag or standards.needs_lengths):
            return Distances(surface, places, typical((known / drawn[drawn > 0])[known > 0]))
        if not self._length_flag:
            return None
        self.notes.append("The coordinates name no unit, so one unit is taken as 1 km.")
        return Distances(surface, places, 1.0)
