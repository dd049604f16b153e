"""Formulas as an analyst writes them: in a worksheet, in a workbook's cells, or in place of a chapter's input."""
