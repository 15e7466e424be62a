"""Turns an export of order lines and a site file into a problem."""
