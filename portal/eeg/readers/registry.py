"""The readers, and the choice of one by a file's content."""

from contextlib import suppress
from pathlib import Path

from portal.eeg.readers.brainvision import BrainVision
from portal.eeg.readers.edf import Edf
from portal.eeg.readers.eeglab import Eeglab
from portal.eeg.readers.fif import Fif
from portal.eeg.readers.nicolet import Nicolet
from portal.eeg.readers.nihon import NihonKohden, NihonKohdenAscii
from portal.eeg.readers.nihon.reader import SIGNATURE
from portal.eeg.readers.persyst import Persyst
from portal.eeg.readers.source import Source
from portal.eeg.readers.text.reader import Text

HEAD_BYTES = 8192
# The first to recognise a file reads it, so formats with a signature come before plain text.
READERS: tuple[type[Source], ...] = (
    Fif, Eeglab, NihonKohden, Edf, BrainVision, Persyst, Nicolet, NihonKohdenAscii, Text,
)  # fmt: skip
KNOWN = "EDF, BDF, BrainVision, EEGLAB, Nihon Kohden, Persyst, Nicolet .data, FIF or text columns"

# Files that say nothing about themselves, by ending: the main file that each one needs.
_MAIN_FILES = {
    ".vmrk": "BrainVision header {}.vhdr",
    ".eeg": "BrainVision header {}.vhdr",
    ".dat": "header {0}.lay (Persyst) or {0}.vhdr (BrainVision)",
    ".fdt": "EEGLAB file {}.set",
    ".data": "Nicolet header {}.head",
    ".21e": "Nihon Kohden data file {}.EEG",
}


def reader_for(path: Path) -> type[Source] | None:
    with path.open("rb") as file:
        head = file.read(HEAD_BYTES)
    return next((reader for reader in READERS if reader.recognises(path, head)), None)


def explain_stray(path: Path) -> str | None:
    """What is missing, if this looks like a side file."""
    main = _MAIN_FILES.get(path.suffix.lower())
    with suppress(OSError), path.open("rb") as file:
        main = _MAIN_FILES[".21e"] if SIGNATURE.match(file.read(16)) else main
    if main:
        return f"{path.name}: its {main.format(path.stem)} is missing"
    return None
