"""The routes of review by the group."""
