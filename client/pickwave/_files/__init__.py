"""Reads and writes messages as files."""
