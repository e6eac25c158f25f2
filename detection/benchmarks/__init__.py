"""Speed, each time as a ratio to a peer in the same run. Each module has `run() -> dict`."""

BENCHMARKS = {
    "detect": "detect",
    "emd": "emd",
    "apen": "apen",
    "import": "long_import",
    "day": "day",
    "teaching": "teaching",
    "page-turn": "page_turn",
    "live": "live",
    "scale": "scale",
    "readers": "readers",
}
"""Their names on the command line, and their modules."""
