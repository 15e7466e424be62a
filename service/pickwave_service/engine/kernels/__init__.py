"""How inner loops are compiled by numba, and cached."""
