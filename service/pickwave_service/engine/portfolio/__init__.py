"""Runs the search and the Benders engine side by side toward one goal."""
