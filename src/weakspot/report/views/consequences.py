"""What valves, limits and pressure add to each view of one removal."""

from weakspot.report.attributes import Attributes
from weakspot.report.blocks import Block, Section
from weakspot.report.picture import Picture
from weakspot.report.views import deficits, isolation, shortages
from weakspot.results.removal import RemovalResult


def summary(result: RemovalResult, rows: int) -> list[Block]:
    """Return the closed segments, the short areas, and who loses water."""
    return [block for section in sections(result, rows) for block in section.blocks]


def sections(result: RemovalResult, rows: int) -> list[Section]:
    """Return the same as sections of a page."""
    parts = {
        "The valves to close": isolation.summary(result, rows),
        "Where the demand is shed": shortages.summary(result, rows),
        "Who loses water": deficits.summary(result.network, result.deficits, rows)
        if result.deficits
        else [],
    }
    return [Section(title, blocks=blocks) for title, blocks in parts.items() if blocks]


def on_map(picture: Picture, result: RemovalResult) -> Picture:
    """Return a picture that shows them. The short areas include all that valves cut off."""
    picture = shortages.on_map(isolation.on_map(picture, result), result)
    return deficits.on_map(picture, result.deficits) if result.deficits else picture


def findings(result: RemovalResult) -> Attributes:
    """Return what they say of each node and link."""
    water = deficits.findings(result.network, result.deficits) if result.deficits else {}
    return isolation.findings(result) | shortages.findings(result) | water
