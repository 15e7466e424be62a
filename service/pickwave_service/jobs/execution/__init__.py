"""Runs the jobs that this process takes from the queue."""
