"""Finds good plans by construction and annealing. It proves nothing."""
