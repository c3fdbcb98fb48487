"""From a URL to the page it names."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any
from urllib.parse import quote

from dash import html
from dash.development.base_component import Component

from callbacks import notices
from callbacks.address import Address
from callbacks.context import Context
from callbacks.controls import control_bar
from callbacks.page import Page, Section
from callbacks.pages import PAGES
from components import shell, words
from components.blocks import Control
from components.cards import card_view
from components.provenance import moment
from components.widgets import data
from metrics.errors import OptionError
from store import Dataset, DatasetStatus


@dataclass(frozen=True)
class Site:
    """The datasets served, and the path they are served under."""

    datasets: Mapping[str, Dataset]
    prefix: str

    def render(self, path: str, search: str) -> Component:
        """The whole page, with what assets/ needs to know of it as `data-` attributes."""
        address = Address(path.removeprefix(self.prefix).strip("/"), search)
        if address.page not in PAGES:
            address.ignored["page"] = f"There is no page '{address.page[:60]}'."
        page = PAGES.get(address.page, PAGES[""])
        dataset = address.read("dataset", self._dataset, next(iter(self.datasets.values())))
        # Read before the version: if a drop lands between the two, the browser asks again.
        status = dataset.status()
        context = self.context(page, dataset, address)
        if context is None:
            parts, state = self._waiting(page, dataset, address, status), {}
        else:
            parts = self._page(page, context, status)
            state = {
                "selected": list(context.places.selected),
                "row": context.row,
                "working": context.working,
                "title": f"{page.title} · {context.panel.title} · EpiRatio",
            }
        polled = f"{self.prefix}api/v1/{quote(dataset.id)}/status"
        state |= {"prefix": self.prefix, "status": polled, "token": status.token}
        state["search"] = address.search
        return html.Div(parts, id="view", **data(state=state))

    def _dataset(self, name: str) -> Dataset:
        if name not in self.datasets:
            raise OptionError(f"There is no dataset '{name[:60]}'.")
        return self.datasets[name]

    def context(self, page: Page, dataset: Dataset, address: Address) -> Context | None:
        """What a page is built from, or None while the dataset has no version."""
        version = address.read("version", dataset.version, None) or dataset.current()
        if version is None:
            return None
        return Context(
            dataset=dataset,
            version=version,
            address=address,
            prefix=self.prefix,
            default_window=page.window,
            waits_for_tests=page.waits_for_tests,
        )

    def _masthead(
        self, page: Page, dataset: Dataset, address: Address, context: Context | None
    ) -> Component:
        query = f"?{address.search}" if address.search else ""
        links = [
            shell.Link(key, one.title, f"{self.prefix}{key}{query}", one is page)
            for key, one in PAGES.items()
        ]
        titles = {
            name: version.panel.title if (version := one.current()) else name
            for name, one in self.datasets.items()
        }
        cleared = ("region", "date", "version", "level", "measure")
        switcher = Control("dataset", "Dataset", dataset.id, titles, clears=cleared)
        return shell.masthead(
            titles[dataset.id],
            notices.freshness(context) if context else "No data yet",
            links,
            switcher if len(titles) > 1 else None,
            simulated=bool(context and context.panel.simulated),
        )

    def _waiting(
        self, page: Page, dataset: Dataset, address: Address, status: DatasetStatus
    ) -> list[Any]:
        advice = (
            "Drop a table with the columns `date`, `region` and `cases` into the dataset's "
            "`incoming` folder, or mend what is named above. This page follows by itself."
        )
        sentences = ["There is nothing to show yet.", advice]
        if not status.problems:
            sentences = ["Reading the data.", "This page follows by itself."]
        main = [shell.banners(notices.file_notices(status)), shell.headline("", sentences)]
        return [self._masthead(page, dataset, address, None), html.Main(main, id="content")]

    def _page(self, page: Page, context: Context, status: DatasetStatus) -> list[Any]:
        when = words.day(context.date) if "date" in page.shared else ""
        main = [
            shell.headline(
                context.period if "window" in page.shared else when, page.findings(context)
            ),
            _cards(page.lead, context),
            control_bar(page, context),
            _cards(page.sections, context),
        ]
        alerts = notices.version_notices(context, status)
        alerts += notices.date_notices(context) if "date" in page.shared else []
        alerts += notices.address_notices(context.address.ignored)
        info = context.version.info
        published = moment(info.published)
        return [
            self._masthead(page, context.dataset, context.address, context),
            html.Main(
                [shell.banners(alerts), *main], id="content", className=page.key or "overview"
            ),
            shell.footer([context.panel.credit, f"Data version {info.id}, published {published}."]),
        ]


def _cards(sections: tuple[Section, ...], context: Context) -> Component:
    cards = [card_view(one.key, one.card(context), one.width) for one in sections]
    return html.Div(cards, className="cards")
