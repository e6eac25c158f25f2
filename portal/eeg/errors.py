"""The failures that a user can act on, told apart from crashes."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from portal.eeg.answers import Answers


class BadInput(Exception):
    """Input that cannot be used. The message is one line that names the file and the cause."""


class NeedsInput(BadInput):
    """A recording that can be read once somebody says what its file does not.

    Attributes:
        missing: Out of "rate" and "channels".
        proposed: The answers given so far, with a guess for each missing one.
        preview: JSON, a {"name", "values"} per channel. Values are the first samples, with None
            for a missing one. Only the first channels have any.
    """

    def __init__(
        self,
        message: str,
        missing: tuple[str, ...],
        proposed: "Answers",
        preview: list[dict[str, Any]],
    ) -> None:
        super().__init__(message)
        self.missing = missing
        self.proposed = proposed
        self.preview = preview


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Report a file that cannot be opened as bad input. A full or failing disk stays a crash."""
    try:
        yield
    except (FileNotFoundError, IsADirectoryError, NotADirectoryError, PermissionError) as error:
        raise BadInput(f"{error.filename or path}: {error.strerror}") from error
