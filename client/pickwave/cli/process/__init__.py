"""The command as a process: its files and streams, signals and exit status."""
