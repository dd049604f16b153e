"""Formulas, the lines that hold them, and the sheets and tables that hold those. It knows no rate order and no file."""
