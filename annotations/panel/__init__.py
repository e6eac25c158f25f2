"""Several readers of one recording: how far they agree, and where they do not."""
