"""Writes a first site file from an export."""
