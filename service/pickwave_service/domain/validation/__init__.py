"""Finds every fault of a problem and its options, each with its field, its id and a mend."""
