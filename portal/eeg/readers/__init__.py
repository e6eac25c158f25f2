"""One reader per file format. Add one with a subclass of `Source` and a line in `registry`."""
