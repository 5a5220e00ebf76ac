"""What valves and limits add to each view of one removal."""

from weakspot.report.attributes import Attributes
from weakspot.report.blocks import Block, Section
from weakspot.report.picture import Picture
from weakspot.report.views import isolation, shortages
from weakspot.results.removal import RemovalResult


def summary(result: RemovalResult) -> list[Block]:
    """Return the closed segments and the short areas."""
    return [*isolation.summary(result), *shortages.summary(result)]


def sections(result: RemovalResult) -> list[Section]:
    """Return the same as sections of a page."""
    parts = {
        "The valves to close": isolation.summary(result),
        "Where the demand is shed": shortages.summary(result),
    }
    return [Section(title, blocks=blocks) for title, blocks in parts.items() if blocks]


def on_map(picture: Picture, result: RemovalResult) -> Picture:
    """Return a picture that shows them. The short areas include all that valves cut off."""
    return shortages.on_map(isolation.on_map(picture, result), result)


def findings(result: RemovalResult) -> Attributes:
    """Return what they say of each node and link."""
    return isolation.findings(result) | shortages.findings(result)
