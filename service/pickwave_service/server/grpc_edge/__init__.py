"""Serves the handlers over gRPC."""
