"""The routes of components and averages."""
