"""The worst places for disks of one radius, each of which takes all that it touches.

What a disk hits changes only where the borders of the regions around nodes and routes cross, so
only those crossings need to be tried (Neumayer, Zussman, Cohen and Modiano, "Assessing the
vulnerability of the fiber infrastructure to disasters"; Tapolcai and others, on regional shared
risk link groups). Most of them need not even be computed:

1. `cells` divides all centres into a tree of boxes, whose leaves are the crossings with maximal
   sets. It grows only where it is asked to.
2. `branch` is branch and bound on that tree. No measure rises when more is lost, so losing all
   that any centre of a cell may hit bounds the whole cell. It takes one disk or several at once.
3. `search` finds one disk by branch and bound. For several disks it tries the same, and otherwise
   moves one disk at a time to its best place, starting from greedy disks, from disks on small
   cuts, and at random.
4. `places` spreads centres over the map to show the damage, and moves a found centre from the
   edge of its region to the middle.

`parameters` holds the tuning.
"""
