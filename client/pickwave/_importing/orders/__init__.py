"""Turns the rows of an export into orders and their lines."""
