"""The gRPC details that the blocking and the asyncio client share."""
