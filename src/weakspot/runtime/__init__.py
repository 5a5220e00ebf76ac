"""Where and for how long work runs: seeds, the clock, threads and clusters."""
