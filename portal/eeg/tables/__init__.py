"""Tables as people and spreadsheets save them.

`read_table` reads a small table by its column names, `sniff_layout` finds the shape of a table of
numbers that the caller then streams, and `write_table` writes one that is safe to open.
"""

from portal.eeg.tables.cells import parse_number
from portal.eeg.tables.layout import Layout, sniff_layout
from portal.eeg.tables.named import Record, Table, read_table, simplify
from portal.eeg.tables.writing import write_table

__all__ = [
    "Layout",
    "Record",
    "Table",
    "parse_number",
    "read_table",
    "simplify",
    "sniff_layout",
    "write_table",
]
