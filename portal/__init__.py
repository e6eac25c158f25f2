"""The Django project, and what the other packages stand on."""
