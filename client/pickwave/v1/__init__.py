"""Generated stubs of the `pickwave.v1` schemas. Run `make stubs` after changing proto/."""
