"""The folder of a new study: a copy of another, or the order that follows it."""
