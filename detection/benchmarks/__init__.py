"""Speed, each time as a ratio to a peer in the same run. Each module has `run() -> dict`."""

BENCHMARKS = {
    "detect": "detect",
    "emd": "emd",
    "apen": "apen",
    "import": "long_import",
    "teaching": "teaching",
}
"""Their names on the command line, and their modules."""
