"""Bounds for waves that leave on a few trips, where whole trucks and batches matter most."""
