"""The API of cohorts, patients, uploads and recordings."""
