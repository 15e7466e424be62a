"""Durable jobs. DBOS queues and runs them; tables beside its own hold what callers read."""
