"""The SDK's side of JobService."""
