"""Independent components, a seizure's spread, and averages locked to events."""
