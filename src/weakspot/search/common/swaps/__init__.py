"""Annealing by swaps, for a measure that gives the loss of every single element at once.

`annealing` is one start. It fills the budget greedily. Then each move puts a few elements back and
spends what that frees on the largest losses, the first of them at times by chance, which is how
elements that pay only together are found. Metropolis's rule accepts or refuses the move.

`restarts` runs independent starts on all workers, in rounds of growing length, until they agree
or the time is up. It compares them on worlds that none of them has seen, and polishes the best.

`parameters` holds the tuning of both.
"""
