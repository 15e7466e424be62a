"""Exact methods for waves of up to about twenty orders, on tables over all subsets of them."""
