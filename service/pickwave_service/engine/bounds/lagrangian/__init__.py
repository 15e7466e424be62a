"""Lower bounds on cost that need no LP, and so work at any size."""
