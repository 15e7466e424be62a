"""Finds columns of negative reduced cost, or proves that there are none."""
