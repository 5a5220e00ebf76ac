"""The two maps of a disaster that have true axes: the damage by place, and one disk close up."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.patheffects import withStroke
from matplotlib.ticker import FuncFormatter, MaxNLocator, PercentFormatter
from scipy.spatial import KDTree

from weakspot.arrays import Floats
from weakspot.geometry.lines import lines_on_the_map
from weakspot.geometry.surfaces import surface_of
from weakspot.network import Network
from weakspot.report import words
from weakspot.report.picture import CRITICAL_COLOUR, INK, LINK_COLOUR, PIECE_COLOURS, SMALL, Picture
from weakspot.report.picture.scene import Damage
from weakspot.results.disaster import Disaster, Disk

_WIDTH_INCHES, _TALLEST_INCHES = 9.0, 8.0
_MOST_VECTOR_LINES, _MOST_NAMED = 2000, 14
_HALO = [withStroke(linewidth=3, foreground="white")]
_SQUARE = np.array([(1, 1), (1, -1), (-1, -1), (-1, 1)])


class _Ground:
    """Axes in a network's coordinates, with longitudes counted on across the date line."""

    def __init__(self, network: Network, middle: Floats, ax: Axes) -> None:
        self._network, self._middle, self._ax = network, middle, ax
        squeeze = max(0.1, np.cos(np.radians(middle[1]))) if network.geographic else 1
        self.stretch = np.array([squeeze, 1])
        """What makes a step in x and a step in y equally long."""

    def at(self, points: Floats) -> Floats:
        """Return points as they are drawn."""
        if not self._network.geographic:
            return points
        return np.asarray(points + np.round((self._middle[0] - points[:, :1]) / 360) * (360, 0))

    def frame(self, low: Floats, high: Floats) -> None:
        """Show this box, undistorted, in a figure that fits it."""
        ax, (width, height) = self._ax, (high - low) * self.stretch
        inches = np.clip(0.8 * _WIDTH_INCHES * height / width + 0.6, 3, _TALLEST_INCHES)
        ax.figure.set_size_inches(_WIDTH_INCHES, inches)  # type: ignore[union-attr]
        ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect=1 / self.stretch[0])
        for axis in (ax.xaxis, ax.yaxis):
            axis.set_major_locator(MaxNLocator(5))
            axis.set_major_formatter(FuncFormatter(self._tick))
        ax.tick_params(labelsize=8, colors=LINK_COLOUR)
        ax.spines[:].set_color(PIECE_COLOURS[SMALL])

    def _tick(self, value: float, position: int) -> str:
        if not self._network.geographic:
            return f"{value:.10g}"
        return f"{round((value + 180) % 360 - 180, 8):.8g}°"

    def links(self, colours: list[str], widths: list[float]) -> None:
        """Draw the links that reach into the frame."""
        low, high = np.array([self._ax.get_xlim(), self._ax.get_ylim()]).T
        lines = lines_on_the_map(self._network)
        paths = [(e, self.at(piece)) for e, pieces in enumerate(lines) for piece in pieces]
        paths = [(e, p) for e, p in paths if np.all((p.max(0) >= low) & (p.min(0) <= high))]
        drawn = LineCollection(
            [path for _, path in paths],
            colors=[colours[link] for link, _ in paths],
            linewidths=[widths[link] for link, _ in paths],
            rasterized=len(paths) > _MOST_VECTOR_LINES,
        )
        self._ax.add_collection(drawn, autolim=False)

    def ring(self, disk: Disk) -> Floats:
        """Return the outline of a disk."""
        surface = surface_of(self._network.geographic)
        return self.at(surface.circle(np.array([disk.x, disk.y]), disk.radius))

    def label(self, text: str, point: Floats, offset: tuple[int, int], **look: object) -> None:
        """Write beside a point."""
        self._ax.annotate(
            text, tuple(point), offset, textcoords="offset points", parse_math=False
        ).set(color=INK, path_effects=_HALO, usetex=False, **look)


def damage_by_place(result: Disaster, ax: Axes) -> None:
    """Draw what one disk takes from each place, with the numbered worst places on top."""
    network, damage = result.network, result.damage_map
    ground = _Ground(network, np.array([damage.x[0], np.median(damage.y)]), ax)
    places = ground.at(np.column_stack([damage.x, damage.y]))[::-1]
    disks = [*result.disks, *(other.disk for other in result.other_places)]
    rings = list(map(ground.ring, disks))
    everything = np.concatenate([places, *rings])
    span = np.ptp(everything * ground.stretch, axis=0).max()
    gaps = KDTree(places * ground.stretch).query(places * ground.stretch, [2])[0]
    half = 0.51 * np.clip(np.median(gaps), span / 60, span / 8) / ground.stretch
    ground.frame(everything.min(axis=0) - 4 * half, everything.max(axis=0) + 4 * half)
    tiles = PolyCollection(
        list(places[:, np.newaxis] + half * _SQUARE), cmap="YlOrRd", linewidths=0
    )
    tiles.set(array=np.array(damage.lost[::-1]) / (result.full or 1), clim=(0, None))
    ax.add_collection(tiles, autolim=False)
    ticks = PercentFormatter(1) if result.full else None
    bar = ax.figure.colorbar(tiles, ax=ax, shrink=0.7, format=ticks)
    share = "share of all " if result.full else ""
    bar.set_label(f"{share}{words.printable(result.unit)} lost", parse_math=False)
    width = 0.9 if network.link_count < 500 else 0.4
    ground.links([LINK_COLOUR] * network.link_count, [width] * network.link_count)
    for number, ring in enumerate(rings, start=1):
        strikes = number <= len(result.disks)
        ax.plot(*ring.T, color=INK, lw=1.8 if strikes else 0.9)
        top = ring[ring[:, 1].argmax()]
        ground.label(str(number), top, (0, 4), ha="center", weight="bold" if strikes else "normal")


def close_up(result: Disaster, disk: Disk, ax: Axes) -> None:
    """Draw a disk with what it takes, and what remains around it in the colours of its pieces."""
    network, centre = result.network, np.array([disk.x, disk.y])
    assert network.coordinates is not None
    ground = _Ground(network, centre, ax)
    ring, points = ground.ring(disk), ground.at(network.coordinates)
    distances = surface_of(network.geographic).between(network.coordinates, centre)
    nearest = np.argsort(distances)
    zoom = np.clip(1.1 * distances[nearest[:3]].max() / disk.radius, 1.8, 12)
    half = zoom * np.ptp(ring, axis=0) / 2 * (1.6, 1)
    ground.frame(centre - half, centre + half)
    ax.fill(*ring.T, color=CRITICAL_COLOUR, alpha=0.1, lw=0)
    ax.plot(*ring.T, color=CRITICAL_COLOUR)
    damage = Damage.of(Picture(network, words.removed_elements(result)))
    palette = np.array([*PIECE_COLOURS, CRITICAL_COLOUR])
    colours = palette[np.minimum(damage.after, SMALL)]  # A lost node's piece is -1.
    lost = damage.lost_links
    of_links = np.where(lost, CRITICAL_COLOUR, colours[network.tails])
    ground.links(of_links.tolist(), np.where(lost, 2.2, 1.3).tolist())
    shown = nearest[np.all(np.abs(points[nearest] - centre) < half, axis=1)]
    size = np.clip(3000 / max(1, len(shown)), 4, 30)
    many = len(shown) > _MOST_VECTOR_LINES
    x, y = points[shown].T
    ax.scatter(x, y, s=size, c=colours[shown].tolist(), zorder=3, rasterized=many)
    named: list[Floats] = []
    for node in shown[: 20 * _MOST_NAMED].tolist():
        name = words.shortened(network.label(node), 24)
        clear = all(np.any(np.abs(points[node] - at) > half * (0.3, 0.08)) for at in named)
        if clear and len(named) < _MOST_NAMED and np.all(points[node] < centre + half * (0.7, 0.9)):
            named.append(points[node])
            ground.label(name, points[node], (4, 4), fontsize=9)
