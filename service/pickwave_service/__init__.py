"""The planner behind the gRPC service. Its modules are internal: programs use `pickwave`."""
