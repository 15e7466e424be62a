"""Reads the site file."""
