"""The figures in docs/seizures.md, measured on the public recordings. Tables are rows of text."""
