"""The top layer: it starts a server or a worker, admits calls and answers them."""
