"""EDF, EDF+, BDF and BDF+.

Read here, because on files that real machines write both edfio and MNE close up the gaps of
EDF+D, and refuse or drop annotations that are malformed or not UTF-8. MNE also resamples mixed
rates and takes a unit that it does not know for volts.
"""

from portal.eeg.readers.edf.reader import Edf

__all__ = ["Edf"]
