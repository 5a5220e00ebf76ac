"""Choose what to remove, and bound what any removal can do, by linear and integer programs.

"The paper" is Dinh and Thai, INFOCOM 2015. Its programs count the connected pairs of an undirected
network. They have one *share* per candidate, which is 1 if the candidate is removed.

- `cutting_planes` finds *planes*: linear functions of the shares that lie below the pairs.
- `master` is the linear program over the planes so far, and `relaxation` adds planes until that
  program is solved.
- `tree` branches on the relaxation, and `optimise` drives it with removals from `swap`.
- `rega` and `saa` are the paper's two methods, and `limits` says which problems they take.
- `bound` gives a lower bound on every removal, by `paper_bound` or by `sampled_bound`.

`routing` gives the default bound. It solves the dual of the relaxation with no solver, and also
serves directed pairs, supply and traffic.

`shedding` is a separate integer program, for the removal that sheds the most load. It works on a
`link_graph`, in which only links are removed.
"""
