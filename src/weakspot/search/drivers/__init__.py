"""Questions that run a search many times: a level, a range of budgets, distinct losses."""
