"""A table of a study: its options, its file's cells, its headings, and its rows as models."""
