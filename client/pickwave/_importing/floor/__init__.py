"""Applies the site file's floor rules, and the columns that state the same, to a problem."""
