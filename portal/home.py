"""The folder that holds all of a portal's state."""

import os
import secrets
import tempfile
from contextlib import suppress
from pathlib import Path

from platformdirs import user_data_path


def prepare_home() -> Path:
    """SHARPWAVE_HOME, or the user's data folder. Made private, since it holds patient data."""
    home = Path(os.environ.get("SHARPWAVE_HOME") or user_data_path("sharpwave"))
    home = home.expanduser().resolve()
    home.mkdir(mode=0o700, parents=True, exist_ok=True)
    for folder in ("queue", "tmp"):
        (home / folder).mkdir(exist_ok=True)
    return home


def secret_key(home: Path, name: str = "secret_key") -> str:
    """Made on first use."""
    path = home / name
    if not path.exists():
        # Linking is atomic, so processes that start together agree on one key.
        with tempfile.NamedTemporaryFile("w", dir=home) as draft, suppress(FileExistsError):
            draft.write(secrets.token_urlsafe(50))
            draft.flush()
            os.fsync(draft.fileno())
            os.link(draft.name, path)
    return path.read_text().strip()


def flush(*paths: Path) -> None:
    """Make files survive a power cut, and for a folder the names in it."""
    for path in paths:
        descriptor = os.open(path, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def write_whole(path: Path, text: str) -> None:
    """A reader sees the old text or the new, whatever happens meanwhile."""
    draft = path.with_name(f".{path.name}.{secrets.token_hex(4)}")
    try:
        draft.write_text(text)
        flush(draft)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
