"""Checks a plan that a caller made against the rules, and lists every one that it breaks."""
