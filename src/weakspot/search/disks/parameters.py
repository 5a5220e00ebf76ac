"""The tuning of the search for disks."""

from dataclasses import dataclass


@dataclass(frozen=True)
class DiskParameters:
    """How disks are searched for and mapped.

    Work is in visits to a node or link. More work for each placement pays for more worlds, and
    leaves time for fewer placements.
    """

    seconds_for_one: float = 16.0
    """The most counted seconds for one disk without a time limit. Most networks need a tenth."""
    seconds_for_several: float = 5.0
    """The most counted seconds for several disks. Less than for one, as they are mostly all
    spent."""
    work_for_one: float = 8e5
    """The work to score one placement of a single disk during the search."""
    work_for_several: float = 6e4
    """The work to score one placement of several disks, of which far more must be tried."""
    most_worlds: int = 1024
    """The most worlds of the search. With more, a small network's would be slower and hardly
    better."""
    final_share: float = 0.15
    """The share of a time limit that is kept to score the finalists, if the search used a
    sample."""
    final_work: float = 8e6
    """The work to score one finalist, on worlds that guided no search."""
    most_final_worlds: int = 16_384
    """The most worlds that score a finalist. More would slow a small network for little."""
    finalists: int = 4
    """The placements that each run of branch and bound hands in. More guard better against the
    noise of few worlds."""
    other_places: int = 4
    """The further places that are found for one disk. They are finalists too."""
    other_place_share: float = 0.15
    """The share of the time left that the search for each further place may take."""
    starts: int = 12
    """This many of the map's worst places, and of the highest degrees, are tried first, in case
    time runs out."""

    width: int = 12
    """The cells that are split in one round. More keep workers busier, and some are split in
    vain."""
    narrowing: float = 0.75
    """After this share of its time, branch and bound follows only its best cells to their ends.
    That gives up the proof for a good answer in time."""
    most_queued: int = 300_000
    """Branch and bound also narrows when more cells than this are waiting, to spare memory."""
    most_proven: int = 5
    """A proof is tried for up to this many disks. With more, it would only take time from the
    search."""
    proof_share: float = 0.75
    """A proof for n disks gets this share to the power n − 1 of the time left, as it grows less
    likely to finish."""

    greedy_share: float = 0.4
    """The share of the time for placing several disks one by one, which gives the first answer."""
    improving_share: float = 0.3
    """The share of the time left for moving the disks of one start to their best places."""
    move_share: float = 0.5
    """The share of that remaining time which the move of one disk may take."""
    cut_sizes: tuple[int, ...] = (1, 2, 3)
    """For each of these numbers, a start covers the worst removal with that many elements per
    disk."""
    cut_effort: float = 0.1
    """The share of a default search that finds each such removal."""
    cut_charge: float = 0.5
    """Such a search is counted as this share of `cut_effort` times the whole allowance."""
    cut_filling_share: float = 0.1
    """The share of the time left for placing the disks that such a removal does not need."""
    random_share: float = 0.2
    """The share of the time left for completing a random move, which throws one disk elsewhere."""
    patience: int = 25
    """Without a time limit, the search ends after this many random moves in a row have failed."""

    map_side: int = 44
    """The most places along the longer side of the damage map. The cost grows as their square."""
    least_map_side: int = 8
    """The fewest places along that side, however slow each is, as fewer would show nothing."""
    map_work: float = 2e8
    """The work for the whole map. To keep within it, first the worlds are lowered, then the
    detail."""
    map_aspect: int = 2
    """The detail is planned for a map that is this many times as long as it is wide."""
    fewest_map_worlds: int = 8
    """The fewest worlds for each place on an uncertain network, so that noise does not hide the
    map."""
    most_map_worlds: int = 256
    """The most worlds for each place. More would not visibly change the map."""


DISKS = DiskParameters()
