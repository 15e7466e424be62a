"""The engine's benchmark: `python -m benchmarks.engine`. docs/benchmarks.md explains it."""
