"""The child process in which solves run. Nothing else in the server loads the solver."""
