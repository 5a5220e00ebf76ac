"""The tolerances for rounding, and the floors for divisors, that estimates and searches share."""

ROUNDING = 1e-12
"""Two sums of doubles that differ by less than this share differ only by rounding."""
LOOSE_ROUNDING = 1e-9
"""The share that rounding may reach after a longer calculation, such as a difference of means."""
SINGLE_ROUNDING = 1e-6
"""The share that rounding may reach in a kernel that works in single precision."""

TINY = 1e-300
"""A divisor that may be 0 is raised to this floor, which is near the smallest double."""
TINY_COST = 1e-100
"""A cost of 0 is raised to this floor. A gain divided by it ranks first, and is still finite."""
TINY_SECONDS = 1e-9
"""A time of 0 seconds is raised to this floor before it is used as a divisor."""
