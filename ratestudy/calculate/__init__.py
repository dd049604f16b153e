"""Validated inputs to worksheets: a module a chapter, with no files and no charts."""
