"""What a notebook displays. `Page`, `set_up_display` and the functions of `charts` and `overview` are public."""

from ratestudy.show.page import Page, set_up_display

__all__ = ["Page", "set_up_display"]
