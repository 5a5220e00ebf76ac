"""The option `--crs`, which names the coordinate system of a network in any format."""

import numpy as np

from weakspot.errors import InputError
from weakspot.geometry import systems
from weakspot.geometry.segments import spell_point
from weakspot.io.draft import Draft
from weakspot.io.geo.layer import PLAIN
from weakspot.io.nodes import NodeFacts
from weakspot.io.wording import quoted
from weakspot.spelling import option


def name_system(draft: Draft, given: object) -> None:
    """Give a draft this system in place of its own."""
    if str(given).casefold() == PLAIN:
        draft.crs, draft.geographic = None, False
    else:
        draft.crs = systems.shortest_name(systems.checked(str(given)))
        draft.geographic = systems.is_geographic(draft.crs)


def place_in_system(draft: Draft, facts: NodeFacts) -> None:
    """Take the nodes' coordinates to be in the draft's system, whatever their names."""
    if facts.coordinates is None:
        raise InputError(
            f"{option('--crs')} does not apply: the nodes have no coordinates. Give them with "
            f"{option('--nodes')}."
        )
    facts.geographic = draft.geographic
    if draft.geographic and not systems.fits_degrees(facts.coordinates):
        node = int(np.any(np.abs(facts.coordinates) > (360, 90), axis=1).argmax())
        raise InputError(
            f"{option('--crs')} names degrees, but node {quoted(draft.nodes[node])} lies at "
            f"{spell_point(facts.coordinates[node])}. Name the true system, or put the longitude "
            "first."
        )
