"""Serves the handlers over HTTP, with JSON for protobuf's binary form."""
