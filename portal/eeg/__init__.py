"""EEG files and signals. Imports no Django, so it also works in a notebook."""
