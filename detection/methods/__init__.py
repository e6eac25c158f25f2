"""The detection methods. Imports no Django, so it also works in a notebook."""
