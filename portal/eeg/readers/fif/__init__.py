"""FIF, read by MNE.

Added here: a check of the tags before MNE trusts their sizes, the choice of a split file's next
part, acquisition skips as gaps rather than zeros, and the times of a cropped file.
"""

from portal.eeg.readers.fif.reader import Fif

__all__ = ["Fif"]
