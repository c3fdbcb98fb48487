"""Sections as they stand on a page, with their tools."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from dash import html
from dash.development.base_component import Component

from callbacks.context import Context
from callbacks.downloads import SUFFIXES, column_meanings
from callbacks.page import Section
from components.blocks import Card, KeyFigures, Map, Plot, Tiles
from components.cards import card_view
from components.grids import data_grid
from components.tools import card_tools


def _downloads(section: Section, card: Card, context: Context) -> dict[str, str]:
    """Where to get the card's numbers, as of the version shown."""
    if card.data is None:
        return {}
    keys = {"dataset": context.dataset.id, "version": context.version.id, "embed": None}
    return {
        label: context.address.changed(
            context.prefix, keys | {"page": f"_download/{section.key}.{suffix}"}
        )
        for suffix, label in SUFFIXES.items()
    }


def _with_tools(section: Section, card: Card, context: Context) -> Component:
    downloads = _downloads(section, card, context)
    figure = isinstance(card.body, Plot | Map | Tiles)
    tabled = figure and bool(downloads) and context.address.text("table") == section.key
    if tabled and card.data is not None:
        hints = column_meanings(card.data, context, card.meanings)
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
