"""A backup's table of contents. It is written last, so a folder without one is no backup."""

import hashlib
import json
import re
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, Self

from tqdm import tqdm

from portal.accounts.chain import KEY_NAME
from portal.eeg.errors import BadInput
from portal.home import flush, write_whole
from portal.records.originals import sha256_of

FORMAT_VERSION = 1
NAME, DATABASE = "manifest.json", "database"
KEYS = ("secret_key", KEY_NAME)
_PLAIN_PATH = re.compile(r"\w[\w.]*(/\w[\w.]*)*")


@dataclass
class Manifest:
    made: str
    release: str
    database_only: bool
    migrations: list[tuple[str, str]]
    tables: dict[str, dict[str, Any]]
    files: dict[str, str] = field(default_factory=dict)
    """The SHA-256 of each, by its path in the backup, which is also that in the home."""
    problems: list[str] = field(default_factory=list)
    """Files that the portal had lost or damaged already."""

    def write(self, folder: Path) -> None:
        content = asdict(self)
        stored = {"version": FORMAT_VERSION, "sha256": _checksum(content), **content}
        write_whole(folder / NAME, json.dumps(stored, indent=1))
        flush(folder)

    @classmethod
    def read(cls, folder: Path) -> Self:
        path = folder / NAME
        try:
            content = json.loads(path.read_bytes())
            if (version := content.pop("version")) > FORMAT_VERSION:
                raise BadInput(f"{folder}: a backup from a newer Sharpwave (format {version})")
            if content.pop("sha256") != _checksum(content):
                raise ValueError
            manifest = cls(**content)
            manifest.migrations = [(app, name) for app, name in manifest.migrations]
            if not all(map(_PLAIN_PATH.fullmatch, [*manifest.files, *manifest.tables])):
                raise ValueError
        except (FileNotFoundError, NotADirectoryError):
            raise BadInput(f"{folder}: no backup, or an unfinished one: it has no {NAME}") from None
        except (ValueError, KeyError, TypeError, AttributeError):
            raise BadInput(f"{path}: the file is damaged") from None
        return manifest

    def check(self, folder: Path) -> None:
        """Read every file. Raises BadInput unless all are as they were written."""
        files = tqdm(self.files.items(), "Checking", unit="file", disable=None, leave=False)
        wrong = [
            name
            for name, sha in files
            if not (folder / name).is_file() or sha256_of(folder / name) != sha
        ]
        if wrong:
            more = f", as are {len(wrong) - 1:,} more" if wrong[1:] else ""
            raise BadInput(f"{folder / wrong[0]}: the file is missing or damaged{more}")


def _checksum(content: dict[str, Any]) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()
