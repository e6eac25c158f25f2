"""Seizures by ApEn, spectra, rhythm and evolution against the recording's own background."""
