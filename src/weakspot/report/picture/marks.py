"""Move marks apart, so that none covers another."""

from dataclasses import replace

import numpy as np

from weakspot.report.picture import INK
from weakspot.report.picture.scene import WIDTH, Scene, Shape

_MOST_MOVED = 60
"""More marks than this show an area, which moving them would blur."""
_OFFSETS = np.outer(np.arange(1, 5), np.exp(2j * np.pi * (np.arange(12) + 0.5) / 12)).ravel()


def apart(scene: Scene, fixed: int) -> Scene:
    """Move each mark that touches an earlier one to the nearest free spot, with a leader to it.

    The first `fixed` dots stay, as lines end at them.
    """
    marks = [at for at, dot in enumerate(scene.dots) if dot.is_mark]
    if len(marks) > _MOST_MOVED:
        return scene
    dots, leaders = list(scene.dots), []
    for count, at in enumerate(marks):
        if at < fixed or not count:
            continue
        dot, earlier = dots[at], [dots[other] for other in marks[:count]]
        spots = complex(dot.x, dot.y) + np.append(0, 2.4 * dot.radius * _OFFSETS)
        gaps = np.abs(spots[:, np.newaxis] - [complex(other.x, other.y) for other in earlier])
        is_free = (gaps >= [dot.radius + other.radius for other in earlier]).all(axis=1)
        is_free &= (spots.real > 0) & (spots.real < WIDTH)
        is_free &= (spots.imag > 0) & (spots.imag < scene.height)
        if (spot := complex(spots[np.argmax(is_free)])) != spots[0]:
            dots[at] = replace(dot, x=spot.real, y=spot.imag)
            leaders.append(Shape([complex(spots[0]), spot], dot.colour or INK, "leader"))
    return replace(scene, dots=dots, shapes=[*scene.shapes, *leaders])
