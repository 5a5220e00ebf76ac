"""Questions that run a search many times.

- `beta` finds the cheapest removal that brings the measure down to a level.
- `budgets` finds a removal for each of a range of budgets.
- `distinct` finds the worst removals that really differ from each other.
"""
