"""The sleep screen: readers' and models' stages, breathing events, and the night's figures."""
