"""The flags, progress, tables and outputs of the two study commands."""
