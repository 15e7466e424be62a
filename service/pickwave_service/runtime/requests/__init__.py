"""Turns each kind of request into validated domain objects."""
