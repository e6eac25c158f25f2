"""Samples as text: CSV, TSV, OpenBCI, time-stamped streams and single columns."""
