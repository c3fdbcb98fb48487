"""Sections as they stand on a page, with their tools."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from urllib.parse import quote

from dash import html
from dash.development.base_component import Component

from callbacks.context import Context
from callbacks.page import Section
from components.blocks import Card, KeyFigures, Map, Plot, Tiles
from components.cards import card_view
from components.grids import data_grid
from components.tools import card_tools
from metrics.catalogue import find_table


def _downloads(card: Card, context: Context) -> dict[str, str]:
    """The API's addresses for the table behind a card, in the version shown."""
    if card.data is None or "table" not in card.data.attrs:
        return {}
    name, options = card.data.attrs["table"], card.data.attrs["options"]
    table = f"{context.prefix}api/v1/{quote(context.dataset.id)}/{name}"
    query = f"{options}&version={context.version.id}".lstrip("&")
    return {
        "Download for Excel": f"{table}.xlsx?{query}",
        "Download as CSV": f"{table}.csv?{query}",
        "What its columns mean (CSV)": f"{table}.columns.csv",
    }


def _with_tools(section: Section, card: Card, context: Context) -> Component:
    downloads = _downloads(card, context)
    figure = isinstance(card.body, Plot | Map | Tiles)
    tabled = figure and bool(downloads) and context.address.text("table") == section.key
    if tabled and card.data is not None:
        hints = find_table(card.data.attrs["table"]).columns
        grid = data_grid(card.data, context.places.names, hints)
        card = replace(card, body=grid, reading=card.summary, summary="", notes=())
    tools = [card_tools(section.key, card.title, downloads, figure=figure, tabled=tabled)]
    return card_view(
        section.key, card, section.width, [] if isinstance(card.body, KeyFigures) else tools
    )


def cards_view(
    sections: Sequence[Section], context: Context, adapt: Callable[[Card], Card] = lambda card: card
) -> Component:
    """The cards of some sections, each passed through `adapt`."""
    cards = [_with_tools(one, adapt(one.card(context)), context) for one in sections]
    return html.Div(cards, className="cards")
