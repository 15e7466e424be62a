"""Studies that take many solves of one problem: the trade-off and the what-if."""
