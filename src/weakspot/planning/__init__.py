"""Choose changes within a budget, so that the worst loss that is then possible hurts least.

The planner keeps a pool of bad losses. It chooses the plan that is best against the pool, has
`search/` attack that plan, adds what the attack finds, and repeats. The pool gives an upper bound
on every plan, so once no plan beats the best one on the pool, that one is optimal. Against random
failures alone the pool holds only the empty loss. This is the decomposition that is usual for
defender-attacker problems (Brown, Carlyle, Salmerón and Wood, "Defending critical infrastructure",
Interfaces 36, 2006).

    offers, all_pairs    the changes on offer
    standards            what a new link is like
    question, losses     what is asked; a loss under any plan
    scorer, judge        plans under losses, on common worlds or exactly
    pool                 the attacks so far
    leads                the few links that a slow measure scores
    regions              the next links, by the regions that attacks cut off
    protect              the next plan by a hitting set
    links, link_search   the next plan by trying all, or by local search
    planner              the whole budget, the smaller ones, and the last attack
    obvious, spectral    the plans to beat, which are also the first starts
    figures              the scores on fresh worlds
    parameters           the tuning
"""
