"""Find the true optimum by trying every removal.

`one_pass` serves networks with few worlds: it scores all last elements of a removal at once.
`optimum` measures each removal exactly by other means, or solves the integer program over every
world (MIP_F of Dinh and Thai, 2015). `removals` lists what is to be tried, and `gate`
decides whether a default search takes one of these routes, or recounts each removal in every world
for a measure that has no single pass.
"""
