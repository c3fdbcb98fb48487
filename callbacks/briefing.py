"""The briefing: six slides made of the other pages' sections."""

from dataclasses import replace

from callbacks import notices, overview
from callbacks.address import Address
from callbacks.context import Context
from callbacks.page import Page, Section
from components import caveats
from components.blocks import Card
from metrics.options import Option

BRIEFING = "briefing"


def _slide(page: Page, key: str, title: str, widths: dict[str, int], **changes: object) -> Page:
    """A page cut down to some of its sections, each with a new width."""
    own = {section.key: section for section in page.lead + page.sections}
    sections = tuple(replace(own[name], width=width) for name, width in widths.items())
    return replace(page, key=key, title=title, lead=(), sections=sections, **changes)  # type: ignore[arg-type]


def _caveats(context: Context) -> Card:
    status = context.dataset.status()
    current = status.version == context.version.id
    alerts = notices.date_notices(context)
    if current:
        alerts = notices.current_notices(context, status) + alerts
    facts = [f"{notices.freshness(context)}.", *(alert.text for alert in alerts)]
    return Card(
        body=caveats.points(
            facts + caveats.of_data(context.panel, context.row, context.table("problems"))
        )
    )


SLIDES = (
    _slide(overview.PAGE, "situation", "Situation", {"figures": 12}),
    _slide(overview.PAGE, "where", "Map", {"map": 6, "series": 6}, date_keys=("frame", "date")),
    _slide(overview.PAGE, "testing", "What testing changes", {"trajectory": 7, "movement": 5}),
    Page(
        key="caveats",
        title="Caveats",
        headline=lambda context: ["What to bear in mind before acting on these figures."],
        sections=(
            Section("data-caveats", "In this data", _caveats, 6),
            Section(
                "method-caveats",
                "In the methods",
                lambda context: Card(body=caveats.points(caveats.OF_METHODS)),
                6,
            ),
        ),
        shared=("date",),
        waits_for_tests=True,
    ),
)
_SLIDE = Option("slide", "integer", "", 1, low=1, high=len(SLIDES))


def slide_number(address: Address) -> int:
    """The slide that an address names, counted from 1."""
    return address.option(_SLIDE)
