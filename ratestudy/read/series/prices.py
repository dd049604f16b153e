"""Which rows of a price file are the price: those of the whole price, at one node. OASIS downloads are such files."""

import re

import numpy as np

from ratestudy.errors import BadValue, listed, quoted, suggest
from ratestudy.read import values, words
from ratestudy.read.series.columns import Frame
from ratestudy.read.tables.headings import Fit
from ratestudy.read.tables.layout import Layout

PRICE, NODE, COMPONENT, ITEM, MARKET = "price_usd_mwh", "node", "lmp_type", "data_item", "market"
SELECTORS = (NODE, COMPONENT, ITEM, MARKET)


def name_price(layout: Layout) -> None:
    """OASIS heads a report's figures MW or VALUE, whatever they are. Its other columns tell whether they are prices."""
    at = next((at for at, heading in enumerate(layout.headings) if heading.text.upper() in ("MW", "VALUE")), None)
    if at is None or layout.columns.get(PRICE, at) != at:
        return
    if {COMPONENT, ITEM, NODE} & set(layout.columns):
        layout.names[at], layout.fits[at], layout.headings[at].measure = PRICE, Fit.OWN, None
    elif layout.headings[at].measure:
        remedy = "Download a report of locational marginal prices"
        raise layout.refusal(
            layout.heading_row, "this report has figures in MW, and nothing to show that they are prices", remedy
        )


def is_oasis(layout: Layout) -> bool:
    return any(heading.text.upper() == "INTERVALSTARTTIME_GMT" for heading in layout.headings)


def whole_price(frame: Frame, seen: dict[str, dict[str, None]]) -> Frame | None:
    """The rows of the whole price at the chosen node, or None for a file that has only components, or other nodes.

    `seen` gathers the values of each selecting column over all of a table's files.
    """
    layout, keep = frame.layout, np.ones(len(frame.data), bool)
    if ITEM in frame and not any(re.search("LMP|PRICE", str(item).upper()) for item in frame.distinct(ITEM)):
        if not (layout.fits[layout.columns[PRICE]] == Fit.MAPPED and "PRC" in str(frame.distinct(ITEM)[0])):
            cause = f"this report holds {listed(frame.distinct(ITEM))}, which is no energy price"
            raise layout.refusal(layout.heading_row + 1, cause, "Download a report of locational marginal prices")
    elif column := next((name for name in (COMPONENT, ITEM) if name in frame), None):
        codes, kinds = frame.names(column)
        seen[COMPONENT] |= dict.fromkeys(kinds)
        whole = [at for at, kind in enumerate(kinds) if words.says(kind, "whole_price")]
        if whole or layout.fits[layout.columns[column]] <= Fit.OWN or column == ITEM or len(kinds) > 1:
            keep &= np.isin(codes, whole)
    if NODE in frame:
        codes, nodes = frame.names(NODE)
        seen[NODE] |= dict.fromkeys(nodes)
        if layout.spec.node is not None:
            keep &= np.isin(codes, [at for at, node in enumerate(nodes) if node == layout.spec.node])
        elif len(seen[NODE]) > 1:
            remedy = f"Add node: {quoted(next(iter(seen[NODE])))} beside file, or another of them"
            raise BadValue(f"{layout.name} brings several price nodes: {listed(seen[NODE])}", remedy)
    elif layout.spec.node and not layout.spec.carried(NODE):
        raise BadValue(f"{layout.name} has no node column to choose from", "Add columns: {node: HEADING} beside file")
    if MARKET in frame and keep.any():
        seen[MARKET] |= dict.fromkeys(map(values.spelt, frame.only(keep).data[MARKET].unique()))
        if len(seen[MARKET]) > 1:
            cause = f"the prices are from several markets: {listed(seen[MARKET])}"
            layout.doubt("price-markets", layout.heading_row + 1, cause, "Use the files of one")
    return frame if keep.all() else frame.only(keep) if keep.any() else None


def refuse_none(node: str | None, seen: dict[str, dict[str, None]]) -> BadValue:
    if node is not None and seen[NODE] and node not in seen[NODE]:
        return BadValue(f"the prices have no node {node}", suggest(node, seen[NODE]))
    return BadValue(f"the files have only the price components {listed(seen[COMPONENT])}", "Download the LMP itself")


def doubt_size(frame: Frame, prices: np.ndarray, name: str) -> None:
    """Nothing costs under a dollar a megawatthour for long."""
    known = np.abs(prices[:100_000][~np.isnan(prices[:100_000]) & (prices[:100_000] != 0)])
    if len(known) and np.quantile(known, 0.9) < 1:
        cause = "nearly all of these are under $1/MWh, and look like $/kWh"
        remedy = f"Add column_units: {{{name}: $/kWh}} beside file if they are"
        frame.layout.doubt(f"unit/{name}", int(frame.rows[0]), cause, remedy, frame.layout.columns.get(name))
