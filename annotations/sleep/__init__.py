"""Sleep scoring: stages are labels, one to an epoch."""
