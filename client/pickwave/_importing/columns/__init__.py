"""Settles from their cells the roles that headers leave in doubt."""
