"""Text headers of `key=value` lines in `[sections]`.

Not configparser, which refuses the free text, repeated keys and "%" that these files hold.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from portal.eeg import limits
from portal.eeg.errors import BadInput
from portal.eeg.readers.fields import number
from portal.eeg.text import decode, detect_encoding

_SECTION = re.compile(r"\[([^\[\]=]{1,60})\]")


class Settings:
    """Sections and keys are asked for in lower case without spaces. The top section is ""."""

    def __init__(self, path: Path) -> None:
        self.path = path
        limits.HEADER_BYTES.check(path, path.stat().st_size)
        data = path.read_bytes()
        encoding = detect_encoding(data)
        text = decode(data, encoding)
        limits.HEADER_LINES.check(path, text.count("\n"))
        # A unit's µ or ° is understood whatever the code page, so it is not worth a warning.
        self.warnings = encoding.warnings if re.search(r"[^\0-\x7fµ°]", text) else ()
        self._lines: dict[str, list[str]] = defaultdict(list)
        section = ""
        for line in (line.strip(" \t\n\0\x1a") for line in text.replace("\xa0", " ").split("\n")):
            if match := _SECTION.fullmatch(line):
                section = _fold(match[1])
            elif line and not line.startswith(";"):
                self._lines[section].append(line)

    def lines(self, section: str) -> list[str]:
        return self._lines.get(section, [])

    def pairs(self, section: str) -> Iterator[tuple[str, str]]:
        """Keys as they are written, repeated ones too."""
        for line in self.lines(section):
            key, equals, value = line.partition("=")
            if equals:
                yield key.strip(), _unquoted(value.strip())

    def text(self, section: str, key: str) -> str:
        return next((value for name, value in self.pairs(section) if _fold(name) == _fold(key)), "")

    def number(self, section: str, key: str) -> float:
        """A number other than zero, which must be there."""
        if value := number(self.text(section, key)):
            return value
        raise self.refuse(section, key, "a number other than 0")

    def count(self, section: str, key: str, default: int | None = None) -> int:
        """A whole number. Without a `default` it must be there, and at least 1."""
        if default is not None and not self.text(section, key):
            return default
        value, least = number(self.text(section, key)), 1 if default is None else 0
        if value is None or value % 1 or value < least:
            raise self.refuse(section, key, f"a whole number from {least} up")
        return int(value)

    def choice(self, section: str, key: str, *allowed: str) -> str:
        """One of `allowed`, the first where the key is absent."""
        value = self.text(section, key).upper() or allowed[0]
        if value not in allowed:
            raise self.refuse(section, key, f"one of {', '.join(allowed)}")
        return value

    def refuse(self, section: str, key: str, allowed: str) -> BadInput:
        value = self.text(section, key)[:60]
        found = f"not {value!r}" if value else "but it is missing"
        return BadInput(f"{self.path.name}: {key} must be {allowed}, {found}")


def plain(head: bytes) -> bytes:
    """The first bytes of a text in lower case, fit to search for ASCII in any encoding."""
    return head.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").lower()


def _unquoted(value: str) -> str:
    return value[1:-1] if value.count('"') == 2 and value[0] == value[-1] == '"' else value


def _fold(name: str) -> str:
    return "".join(name.lower().split())
