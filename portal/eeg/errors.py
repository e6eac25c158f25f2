"""The failures that a user can act on, told apart from crashes."""


class BadInput(Exception):
    """Input that cannot be used. The message is one line that names the file and the cause."""
