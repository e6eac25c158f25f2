"""The signed report of a recording."""
