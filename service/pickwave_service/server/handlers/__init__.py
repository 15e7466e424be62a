"""What each RPC does, apart from the protocol that carries it."""
