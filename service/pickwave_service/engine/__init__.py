"""Finds plans and proves bounds, on arrays. It knows nothing of protobuf or of the server."""
