"""The SDK's side of trade-offs and what-ifs."""
