"""Runs requests in solver processes, for the server and for jobs alike."""
