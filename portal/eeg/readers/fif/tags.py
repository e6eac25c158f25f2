"""A walk along a FIF file's tags, without MNE: are they sound, and is there a next part?"""

import gzip
import re
import struct
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from io import BufferedIOBase
from pathlib import Path

from portal.eeg import limits
from portal.eeg.errors import BadInput
from portal.eeg.readers.folder import Folder

SIGNATURE = struct.pack(">iii", 100, 31, 20)
GZIP = b"\x1f\x8b"
BLOCK_START, REF_ROLE, REF_NAME, CHANNELS, BUFFER = 104, 115, 118, 200, 300
RAW_BLOCKS = (102, 112, 119)
NEXT_FILE = 2
VALUE_BYTES = {2: 2, 3: 4, 4: 4, 5: 8, 16: 2}
MAX_PARTS = 1000


@dataclass
class Part:
    """One file. `lost_values` is the size of a last buffer that the file's end cuts through."""

    path: Path
    is_raw: bool = False
    next_name: str | None = None
    is_cut: bool = False
    lost_values: int = 0


def is_fif(head: bytes) -> bool:
    try:
        head = zlib.decompressobj(31).decompress(head, 16) if head.startswith(GZIP) else head
    except zlib.error:
        return False
    return head.startswith(SIGNATURE)


def is_packed(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(2) == GZIP


def find_parts(path: Path, folder: Folder) -> list[Part]:
    parts = [_survey(path)]
    if not parts[0].is_raw:
        raise BadInput(f"{path.name}: a FIF file, but one without a continuous recording")
    while (stated := parts[-1].next_name) is not None:
        numbered = _numbered(path, len(parts))
        found = folder.find(parts[-1].path, stated) or folder.find(path, numbered)
        if found is None or found in [part.path for part in parts] or len(parts) == MAX_PARTS:
            raise BadInput(f"{path.name}: its next part, {numbered}, is missing")
        parts.append(_survey(found))
    return parts


def _numbered(first: Path, index: int) -> str:
    """The usual name of a later part, in BIDS's manner or in Neuromag's."""
    if split := re.search(r"(?<=split-)\d{1,4}", first.name):
        return (
            first.name[: split.start()] + f"{int(split[0]) + index:02}" + first.name[split.end() :]
        )
    return re.sub(r"(\.[^.]*(\.gz)?)?$", rf"-{index}\g<0>", first.name, count=1)


def unpack(path: Path, target: Path) -> None:
    room = limits.expansion(path.stat().st_size)
    with _opened(path) as packed, target.open("wb") as file:
        while piece := packed.read(2**20):
            file.write(piece)
            room.check(path, file.tell())


@contextmanager
def _opened(path: Path) -> Iterator[BufferedIOBase]:
    try:
        with gzip.open(path) if is_packed(path) else path.open("rb") as file:
            yield file
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise BadInput(f"{path.name}: the compressed file is cut short or damaged") from error


def _survey(path: Path) -> Part:
    part, role = Part(path), 0
    with _opened(path) as file:
        for kind, data in _tags(part, file):
            value = int.from_bytes(data[:4], "big")
            if kind == BLOCK_START:
                part.is_raw |= value in RAW_BLOCKS
                role = 0
            elif kind == CHANNELS:
                limits.CHANNELS.check(path, value)
            elif kind == REF_ROLE and (role := value) == NEXT_FILE:
                part.next_name = ""
            elif kind == REF_NAME and role == NEXT_FILE:
                part.next_name = data.decode("latin-1")
    return part


def _tags(part: Part, file: BufferedIOBase) -> Iterator[tuple[int, bytes]]:
    """Each tag's kind and first bytes. Tags must lead forwards, or MNE would go round for ever."""
    path, at = part.path, 0
    room = limits.expansion(path.stat().st_size)
    while len(head := file.read(16)) == 16:
        kind, value_type, size, following = struct.unpack(">iiii", head)
        end = at + 16 + size
        if size < 0 or 0 < following < end or following < -1 or not kind:
            raise BadInput(f"{path.name}: the file is damaged at byte {at:,}")
        room.check(path, max(end, following) if isinstance(file, gzip.GzipFile) else 0)
        data = file.read(min(size, 256))
        if size > len(data) and not (file.seek(end - 1) and file.read(1)):
            if kind != BUFFER:
                raise BadInput(f"{path.name}: the file is cut short or damaged at byte {at:,}")
            part.lost_values = size // VALUE_BYTES.get(value_type, 4)
            break
        yield kind, data
        if following < 0:
            return
        at = file.seek(following or end)
    part.is_cut = True
