"""Waves that look alike: clusters of events, and a search for more like one. No Django."""
