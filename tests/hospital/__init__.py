"""Real servers, and real faults."""
