"""Closes the gap that the decomposition leaves when only cost counts, over a pool of batches."""
