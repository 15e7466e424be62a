"""The methods that prove a lower bound on a goal."""
