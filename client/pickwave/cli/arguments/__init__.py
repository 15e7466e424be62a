"""The arguments and flags that several commands share, and what they resolve to."""
