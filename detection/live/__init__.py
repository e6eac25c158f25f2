"""Live streams: samples in, alarms and triggers out."""
