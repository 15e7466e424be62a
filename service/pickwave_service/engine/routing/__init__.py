"""Shortest tours and walking distances for the three kinds of layout."""
