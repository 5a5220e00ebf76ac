"""Turn what users name (nodes, links, kinds of element, budgets) into a removal or a problem."""

import math
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import replace
from difflib import get_close_matches
from numbers import Real
from typing import Any, TypedDict

import numpy as np

from weakspot.arrays import Floats, Integers
from weakspot.errors import InputError
from weakspot.io.tables.links import links_where
from weakspot.lookup import Lookup
from weakspot.network import Network
from weakspot.options import given
from weakspot.options.shared import LinkName, Protecting
from weakspot.spelling import option, switch


def named_removal(
    network: Network,
    nodes: Iterable[Hashable],
    links: Iterable[LinkName],
    link_ids: Iterable[Hashable] = (),
    link_positions: Iterable[int] = (),
) -> Integers:
    """Return the named elements. Each mention of two ends takes one link, most reliable first.

    An id takes every link that has it.
    """
    lookup = Lookup(network)
    chosen = dict.fromkeys(named_nodes(lookup, nodes))
    by_id = [link for name in listed(link_ids) for link in lookup.links_with_id(name)]
    for name in sorted(_link_names(links), key=len, reverse=True):
        named = _named_links(lookup, name)
        left = [link for link in named if network.node_count + link not in chosen]
        if not left:
            raise InputError(
                f"The link from {name[0]!r} to {name[1]!r} is named more often than it occurs. "
                "Name each parallel link once."
            )
        chosen[network.node_count + max(left, key=lambda link: network.probabilities[link])] = None
    chosen |= dict.fromkeys(network.node_count + link for link in (*by_id, *link_positions))
    return np.fromiter(chosen, np.int64, len(chosen))


def named_nodes(lookup: Lookup, names: object) -> list[int]:
    """Return the positions of some nodes. A tuple is one node, unless its parts are nodes too."""
    try:
        return [lookup.node(name) for name in listed(names)]
    except InputError:
        if isinstance(names, tuple) and lookup.knows(str(names)):
            return [lookup.node(names)]
        raise


def removal_costs(network: Network, elements: str, safe: Protecting | None = None) -> Floats:
    """Return the cost of removing each element: infinite if it may not be removed."""
    safe = safe or Protecting()
    if elements == "groups":
        return _group_costs(network, safe)
    lookup, costs = Lookup(network), np.full(network.node_count + network.link_count, np.inf)
    nodes, links = costs[: network.node_count], costs[network.node_count :]
    if elements != "links":
        nodes[:] = 1 if network.node_costs is None else network.node_costs
    if elements != "nodes":
        links[:] = 1 if network.link_costs is None else network.link_costs
    if (kept := named_nodes(lookup, safe.protect)) and elements == "links":
        raise InputError(
            f"{option('--protect')} names nodes, but only links are removed. Use "
            f"{option('--protect-link', placeholder='U V')}, or {option('--elements', 'both')}."
        )
    nodes[kept] = np.inf
    for flag, kept in _protected_links(network, safe):
        if elements == "nodes":
            raise InputError(
                f"{flag} names links, but only nodes are removed. Add "
                f"{option('--elements', 'links')} or {option('--elements', 'both')}."
            )
        links[kept] = np.inf
    if safe.protect_supplies:
        if (supplies := network.supplies) is None or not supplies.any():
            raise InputError(
                f"{switch('--protect-supplies')} finds no supply. Name each with "
                f"{option('--supply', placeholder='ID')}."
            )
        nodes[supplies] = links[supplies[network.tails] | supplies[network.heads]] = np.inf
        if network.valves is not None:  # A burst anywhere in its segment would take a supply.
            costs[network.valves.closed_by(np.flatnonzero(supplies))] = np.inf
    return costs


def parse_budget(k: object, network: Network, elements: str, costs: Floats) -> float:
    """Return the budget that `k` stands for: a number, or a percentage of all elements."""
    amount, is_share = _amount(k)
    everything = removal_costs(network, elements)
    everything = everything[np.isfinite(everything)]
    counted = bool(np.all(everything == 1))
    available = float(costs[np.isfinite(costs)].sum())
    kind = "nodes and links" if elements == "both" else elements
    if is_share:
        if amount > 100:
            raise InputError(f"The budget is {k}. Give a percentage from 0% to 100%.")
        share = amount * float(everything.sum()) / 100
        whole = max(math.floor(share + 1e-9), int(amount > 0))
        return min(whole if counted else share, available)
    if counted and amount != int(amount):
        raise InputError(
            f"The budget is {k}, but the {kind} have no costs. "
            "Give a whole number, or a percentage such as 5%."
        )
    if counted and amount > available:
        raise InputError(
            f"The budget is {k}, but only {available:.0f} {kind} can be removed. "
            f"Give a budget from 0 to {available:.0f}."
        )
    return amount


def protected(network: Network, elements: str, costs: Floats) -> tuple[int, ...]:
    """Return the elements that could be removed but for their protection."""
    return tuple(np.flatnonzero(costs != removal_costs(network, elements)).tolist())


class Places(TypedDict):
    """Where the elements of a removal stand in their network, as the fields of a result."""

    node_positions: tuple[int, ...]
    link_positions: tuple[int, ...]
    group_positions: tuple[int, ...]


def positions(network: Network, removal: Integers) -> Places:
    """Split a removal into its nodes, links and groups. A group adds its members."""
    nodes, first = network.node_count, network.node_count + network.link_count
    members = network.members_of(removal.tolist())
    return Places(
        node_positions=tuple(element for element in members if element < nodes),
        link_positions=tuple(element - nodes for element in members if element >= nodes),
        group_positions=tuple((removal[removal >= first] - first).tolist()),
    )


def group_numbers(network: Network, names: Iterable[Hashable]) -> list[int]:
    """Return the named groups as elements."""
    known = () if network.groups is None else network.groups.names
    for name in names:
        if str(name) not in known:
            nearest = "".join(
                f" Did you mean {n!r}?" for n in get_close_matches(str(name), known, 1)
            )
            raise InputError(f"There is no group {name!r}.{nearest}")
    return [network.node_count + network.link_count + known.index(str(name)) for name in names]


def _group_costs(network: Network, safe: Protecting) -> Floats:
    """Return the costs where groups are lost. One that holds a protected link is protected."""
    if (groups := network.groups) is None or network.link_count == 0:
        raise InputError(
            f"{option('--elements', 'groups')} needs shared-risk groups, and links. Give a table "
            f"of groups with {option('--groups', placeholder='FILE')}."
        )
    members = replace(Protecting(**given(safe, Protecting)), protect=())
    kept = np.array(protected(network, "both", removal_costs(network, "both", members)), np.int64)
    own = np.ones(len(groups.names)) if groups.costs is None else groups.costs.copy()
    own[groups.node_groups[np.isin(groups.nodes, kept)]] = np.inf
    own[groups.groups[np.isin(network.node_count + groups.links, kept)]] = np.inf
    costs = np.append(np.full(network.node_count + network.link_count, np.inf), own)
    costs[group_numbers(network, listed(safe.protect))] = np.inf
    return costs


def listed(names: object) -> list[Hashable]:
    """Return a collection of names as a list; a lone string or number is one name."""
    if isinstance(names, str | bytes) or not isinstance(names, Iterable):
        return [] if names is None else [names]
    return list(names)


def _amount(k: object) -> tuple[float, bool]:
    text = k.strip() if isinstance(k, str) else ""
    try:
        amount = float(k if isinstance(k, Real) else text.removesuffix("%"))
    except (ValueError, OverflowError):
        amount = math.nan
    if isinstance(k, bool) or not 0 <= amount < math.inf:
        raise InputError(
            f"The budget is {k!r}. Give a number of 0 or more, or a percentage such as 5%."
        )
    return amount, text.endswith("%")


def _protected_links(network: Network, safe: Protecting) -> Iterator[tuple[str, list[int]]]:
    """Yield the links that each name or condition protects, after the flag that gave it."""
    lookup = Lookup(network)
    for name in _link_names(safe.protect_links):
        yield option("--protect-link"), _named_links(lookup, name)
    for link_id in listed(safe.protect_link_ids):
        yield option("--protect-link-id"), lookup.links_with_id(link_id)
    if where := safe.protect_where:
        yield option("--protect-where"), links_where(network, where, option("--protect-where"))


def _link_names(given: object) -> list[LinkName]:
    names: list[Any] = listed(given)
    for name in names:
        if not isinstance(name, tuple | list) or len(name) not in (2, 3):
            raise InputError(f"{name!r} is not a link. Give a list of pairs, such as [('a', 'b')].")
    return names


def _named_links(lookup: Lookup, name: LinkName) -> list[int]:
    links = lookup.links(name[0], name[1])
    if len(name) == 2:
        return links
    if not isinstance(name[2], int) or not 0 <= name[2] < len(links):
        raise InputError(
            f"There is no link number {name[2]!r} from {name[0]!r} to {name[1]!r}. "
            f"Give a number from 0 to {len(links) - 1}."
        )
    return [links[name[2]]]
