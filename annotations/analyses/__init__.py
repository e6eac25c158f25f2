"""Independent components, and averages locked to events."""
