"""Proves bounds by Benders decomposition. docs/engine.md derives it."""
