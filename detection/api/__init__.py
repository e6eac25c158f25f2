"""The API of runs and their proposals."""
