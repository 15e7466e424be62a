"""The clients and the one-line calls that `pickwave` exports."""
