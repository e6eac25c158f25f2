"""Text as people save it: any byte-order mark, UTF-16, a legacy code page, any line end."""

import codecs
from dataclasses import dataclass
from pathlib import Path
from typing import TextIO

from portal.eeg.codepages import likeliest_code_page

# UTF-32 comes first because its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_BLOCK_BYTES = 1 << 20
_EVIDENCE_BYTES = 1 << 16
_STRAYS = "sharpwave-strays"


def _read_strays(error: UnicodeError) -> tuple[str, int]:
    """A byte that is not UTF-8, in a text that is, was most likely typed in a Western editor."""
    assert isinstance(error, UnicodeDecodeError)
    strays = error.object[error.start : error.end]
    return strays.decode("cp1252", "replace") if error.encoding == "utf-8" else "\ufffd", error.end


codecs.register_error(_STRAYS, _read_strays)


@dataclass(frozen=True)
class Encoding:
    """A Python codec's name. It is `guessed` where the bytes do not settle it."""

    name: str
    guessed: bool = False

    @property
    def warnings(self) -> tuple[str, ...]:
        """What to tell the user: one line for a guess, else nothing."""
        message = f"The text is not valid Unicode and was read as {self.name}: check its letters."
        return (message,) if self.guessed else ()


def decode(data: bytes, encoding: Encoding | None = None) -> str:
    """The text, without a byte-order mark and with "\\n" line ends. Never fails.

    Short strings from one file are best decoded with the `encoding` of all of them joined.
    """
    text = data.decode((encoding or detect_encoding(data)).name, _STRAYS)
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def detect_encoding(data: bytes) -> Encoding:
    """The encoding of a whole text, however short."""
    return _unicode_form(data) or _narrow_encoding(data)


def file_encoding(path: Path) -> Encoding:
    """The encoding of a file of any size, whose first accent may come on its last line."""
    with path.open("rb") as file:
        if form := _unicode_form(file.read(_EVIDENCE_BYTES)):
            return form
        file.seek(0)
        evidence = b""
        while len(evidence) < _EVIDENCE_BYTES and (block := file.read(_BLOCK_BYTES)):
            block += file.readline(_EVIDENCE_BYTES)  # So that no character is cut in two.
            if not block.isascii():
                evidence += b"".join(line for line in block.splitlines(True) if not line.isascii())
    return _narrow_encoding(evidence)


def open_text(path: Path, encoding: Encoding | None = None) -> TextIO:
    """Open a file of any size to read line by line, as `decode` would give it."""
    return path.open(encoding=(encoding or file_encoding(path)).name, errors=_STRAYS)


def read_head(path: Path, size: int = _EVIDENCE_BYTES) -> str:
    """The text in the first `size` bytes, up to the last whole line where there is one."""
    with path.open("rb") as file:
        data = file.read(size)
        whole = not file.read(1)
    if whole:
        return decode(data)
    lines = data[: max(data.rfind(b"\n"), data.rfind(b"\r")) + 1] or data
    text = decode(data, detect_encoding(lines))
    return text[: text.rfind("\n") + 1] or text


def _unicode_form(data: bytes) -> Encoding | None:
    for mark, name in _MARKS:
        if data.startswith(mark):
            return Encoding(name)
    # In UTF-16, digits and separators have a zero in every other byte. Padding has it in both.
    head = data[:4096].rstrip(b"\0")
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) >= max(2, len(head) / 16) and min(even, odd) <= max(even, odd) / 4:
        return Encoding("utf-16-le" if odd > even else "utf-16-be")
    return None


def _narrow_encoding(data: bytes) -> Encoding:
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        text = data.decode("utf-8", "replace")
        broken = text.count("\ufffd")
        sound = len(text) - len(text.encode("ascii", "ignore")) - broken
        # A cut or a stray byte does not turn the rest of a UTF-8 text into a code page.
        return Encoding("utf-8" if sound >= 4 * broken else likeliest_code_page(data), guessed=True)
    return Encoding("utf-8")
