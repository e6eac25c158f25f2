"""Recordings out: `edf` for a clip or a whole recording, `bids` for a cohort."""
