"""Linear programs and Benders cuts, for both decompositions."""
