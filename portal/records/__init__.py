"""Cohorts, patients and recordings: upload, import and the one access rule."""
