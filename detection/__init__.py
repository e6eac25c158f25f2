"""Runs, model versions and retraining."""
