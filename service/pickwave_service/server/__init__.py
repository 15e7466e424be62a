"""The gRPC edge: protobuf conversion, the servicer and the solver processes."""
