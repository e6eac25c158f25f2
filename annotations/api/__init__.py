"""The API of labels, reading progress, label imports and exports."""
