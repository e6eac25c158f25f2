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


def secret_key(home: Path) -> str:
    path = home / "secret_key"
    if not path.exists():
        # Linking is atomic, so processes that start together agree on one key.
        with tempfile.NamedTemporaryFile("w", dir=home) as draft, suppress(FileExistsError):
            draft.write(secrets.token_urlsafe(50))
            draft.flush()
            os.link(draft.name, path)
    return path.read_text().strip()
