"""Worksheets to the sentences, tables and charts that a notebook displays."""

from ratestudy.show.page import Page

__all__ = ["Page"]
