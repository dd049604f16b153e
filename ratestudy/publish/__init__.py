"""Executed notebooks and worksheets to a folder of documents."""
