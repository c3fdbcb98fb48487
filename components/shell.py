"""What surrounds the cards: masthead, navigation, banners, headline and footer."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from dash import html
from dash.development.base_component import Component

from components.blocks import Control
from components.cards import rich
from components.widgets import aria, control, data, set_button

INDEX = """<!DOCTYPE html>
<html lang="en">
<head>{%metas%}<title>{%title%}</title>{%favicon%}{%css%}</head>
<body>{%app_entry%}{%config%}{%scripts%}{%renderer%}</body>
</html>"""


@dataclass(frozen=True)
class Banner:
    """A notice across the page, of the kind error, warning or info.

    `action` labels a button that makes `changes` to the URL, where "page" is the page to go to.
    """

    kind: str
    text: str
    action: str = ""
    changes: Mapping[str, Any] | None = None


@dataclass(frozen=True)
class Link:
    """A page in the navigation."""

    page: str
    title: str
    address: str
    current: bool


def masthead(
    title: str, state: str, links: Sequence[Link], switcher: Control | None, *, simulated: bool
) -> Component:
    """The product's and the dataset's names, the pages, and how fresh the data is."""
    name = control(switcher) if switcher else html.Span(title, className="dataset")
    brand = [html.Span("EpiRatio", className="product"), name]
    if simulated:
        brand.append(html.Span("Simulated data", className="simulated"))
    pages = [
        html.A(
            link.title,
            href=link.address,
            **data(set={"page": link.page, "table": None}),
            **aria(current="page" if link.current else "false"),
        )
        for link in links
    ]
    parts = [
        html.A("Skip to the content", href="#content", className="skip"),
        html.Div(brand, className="brand"),
        html.Nav(pages, **aria(label="Pages")),
        html.P(state, id="freshness", role="status"),
    ]
    return html.Header(html.Div(parts, className="bar"), className="masthead")


def banners(notices: Sequence[Banner]) -> Component:
    """The notices, and one that assets/live.js shows when the server stops answering."""
    lost = "The server is not answering. What is shown may be out of date."
    rows = [html.P(lost, className="banner error offline")]
    for notice in notices:
        action = [set_button(notice.action, notice.changes)] if notice.changes else []
        rows.append(html.P([*rich(notice.text), *action], className=f"banner {notice.kind}"))
    return html.Div(rows, id="banners", role="status")


def headline(context: str, sentences: Sequence[str]) -> Component:
    """The page's main finding, with its period above it and lesser findings below."""
    parts = [
        html.P(context, className="eyebrow"),
        html.H1(rich(sentences[0]), id="headline"),
        html.P(rich(" ".join(sentences[1:])), className="standfirst"),
    ]
    return html.Div(parts, className="lead")


def footer(lines: Sequence[str]) -> Component:
    """Credit and version."""
    return html.Footer([html.P(line) for line in lines if line])
