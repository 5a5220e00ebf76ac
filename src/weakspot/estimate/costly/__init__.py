"""Figures under a measure that runs a solver for each world, from as few solves as possible.

- `solving` spreads solves over the workers, and counts their work.
- `singles` finds what each single loss takes from one world, and solves only where it must.
- `surprises` draws the worlds that differ from the likeliest one in several coins.
- `mean` adds up the single failures, and samples the worlds with more.
- `ranking` gives each element's loss, as a mean over worlds.
"""
