"""EEGLAB: a `.set`, which is a MATLAB file, with the samples inside it or in an `.fdt`.

Read here, because MNE and SciPy load embedded samples whole and trust the sizes that
a file claims, and MNE closes up what was cut out at a boundary.
"""

from portal.eeg.readers.eeglab.reader import Eeglab

__all__ = ["Eeglab"]
