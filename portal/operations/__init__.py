"""Running a portal: its health, backups, erasure, and the admin's pages for them."""
