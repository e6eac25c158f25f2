"""Nihon Kohden: the native `.EEG` with its side files, and the ASCII export `.m00`.

Read here, because MNE closes up the pauses between blocks, reads only the one-second stub of an
EEG-1200A file, drops events that are not UTF-8, and has no reader for `.m00`.
"""

from portal.eeg.readers.nihon.ascii import NihonKohdenAscii
from portal.eeg.readers.nihon.reader import NihonKohden

__all__ = ["NihonKohden", "NihonKohdenAscii"]
