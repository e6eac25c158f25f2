"""The files beside a header. Side files are only ever picked from these, never opened by name."""

import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from functools import cached_property
from pathlib import Path, PureWindowsPath
from typing import Self

from portal.eeg.errors import BadInput


class Folder:
    def __init__(self, files: Iterable[Path]) -> None:
        self._files = files

    @classmethod
    def around(cls, path: Path) -> Self:
        """The folder that holds `path`. It is listed only if a reader asks for a side file."""

        def files() -> Iterable[Path]:
            with suppress(PermissionError):
                yield from path.parent.iterdir()

        return cls(files())

    @classmethod
    def of_each(cls, paths: Iterable[Path]) -> dict[Path, Self]:
        """By parent, folders that hold nothing but the given files."""
        groups = defaultdict(list)
        for path in paths:
            groups[path.parent].append(path)
        return {parent: cls(files) for parent, files in groups.items()}

    def namesakes(self, path: Path) -> list[Path]:
        """The files whose names differ from this one's only in the ending or in letter case."""
        return [file for file in self._by_stem.get(_fold(path.stem), []) if file.is_file()]

    def find(self, header: Path, stated: str, *suffixes: str) -> Path | None:
        """The file that a header names, less any folder, or else one named like the header."""
        name = PureWindowsPath(stated.strip().strip('"').replace("$b", header.stem))
        endings = [suffix for suffix in (name.suffix, *suffixes) if suffix]
        for wanted in (name.name, *(header.stem + ending for ending in endings)):
            matches = [f for f in self.namesakes(Path(wanted)) if _fold(f.name) == _fold(wanted)]
            if others := [file for file in matches if file != header]:
                return min(others, key=lambda file: (file.name != wanted, file.name))
        return None

    def require(self, header: Path, stated: str, *suffixes: str) -> Path:
        """As `find`, for the file that holds the samples."""
        if found := self.find(header, stated, *suffixes):
            return found
        expected = header.stem + suffixes[0]
        named = PureWindowsPath(stated.strip()).name[:255] or expected
        either = named if _fold(named) == _fold(expected) else f"{named} (or {expected})"
        raise BadInput(f"{header.name}: its data file {either} is missing")

    @cached_property
    def _by_stem(self) -> dict[str, list[Path]]:
        groups = defaultdict(list)
        for file in self._files:
            groups[_fold(file.stem)].append(file)
        return groups


def _fold(name: str) -> str:
    """macOS stores the accents in file names apart from their letters."""
    return unicodedata.normalize("NFC", name).casefold()
