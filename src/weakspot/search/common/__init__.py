"""The parts that several searches share. None of them knows a particular measure's search.

- `scores` compares removals on common worlds.
- `starts` counts the independent starts that agree with an answer.
- `exhaustive` tries every removal.
- `cuts` finds small cuts by maximum flow.
- `swaps` anneals by swaps, from independent starts.
"""
