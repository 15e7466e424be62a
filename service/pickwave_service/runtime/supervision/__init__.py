"""The parent's side of solver processes: it starts, follows and replaces them."""
