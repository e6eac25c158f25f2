"""Backups: the database as rows, the files that cannot be made again, and the keys."""
