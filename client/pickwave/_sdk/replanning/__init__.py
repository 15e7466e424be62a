"""Makes the problem of a re-plan. Nothing here calls a server or changes its arguments."""
