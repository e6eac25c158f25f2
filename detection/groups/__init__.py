"""Review by the group: clusters of proposals, and look-alikes of an event."""
