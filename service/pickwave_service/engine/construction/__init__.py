"""Greedy ways to batch, staff and ship orders."""
