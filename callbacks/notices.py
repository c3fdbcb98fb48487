"""What a reader must know before trusting a page."""

import numpy as np

from callbacks.context import Context
from components import words
from components.provenance import moment
from components.shell import Banner
from metrics.series import Status
from store import DatasetStatus

_MOST_ERRORS = 3


def freshness(context: Context) -> str:
    """The last date, and how many regions reported on it."""
    panel = context.panel
    reported = np.any([s.status[-1] == Status.REPORTED for s in panel.series.values()], axis=0)
    regions = words.plural(len(panel.regions), "region")
    return f"Data to {words.day(panel.date(-1))} · {reported.sum():,} of {regions} reported"


def file_notices(status: DatasetStatus) -> list[Banner]:
    """Each file that could not be used, by name and cause."""
    errors = [p for p in status.problems if p.severity == "error" and p.message != status.held]
    notices = [
        Banner("error", ": ".join(filter(None, [problem.file, problem.message])))
        for problem in errors[:_MOST_ERRORS]
    ]
    if len(errors) > _MOST_ERRORS:
        more = f"{len(errors) - _MOST_ERRORS:,} more errors."
        notices.append(Banner("error", more, "See them all", {"page": "data"}))
    return notices


def version_notices(context: Context, status: DatasetStatus) -> list[Banner]:
    """That a past version is shown, or what keeps newer files out of the current one."""
    if not context.pinned:
        held = [Banner("warning", status.held)] if status.held else []
        return held + file_notices(status)
    published = moment(context.version.info.published)
    newer = "" if status.version == context.version.id else " Newer data has come in since."
    text = f"Shown as published on {published}.{newer}"
    return [Banner("warning" if newer else "info", text, "Show the latest", {"version": None})]


def date_notices(context: Context) -> list[Banner]:
    """Why the date shown is not the last one, or is not to be relied on."""
    panel, shown = context.panel, words.day(context.date)
    complete = panel.last_complete()
    if context.row > complete:
        text = f"{shown} is provisional: its reports are still coming in."
        return [Banner("warning", text, "Go to the last complete day", {"date": None})]
    if context.row == context.latest < complete:
        later = panel.date(complete)
        text = f"Showing {shown}, the last day with tests. Cases run to {words.day(later)}."
        return [Banner("info", text, "Show that day", {"date": str(later)})]
    return []


def address_notices(ignored: dict[str, str]) -> list[Banner]:
    """The parts of the link that gave way to defaults."""
    if not ignored:
        return []
    text = (
        f"Part of this link could not be used, so defaults are shown. {' '.join(ignored.values())}"
    )
    reset = {key: "" if key == "page" else None for key in ignored}
    return [Banner("warning", text, "Dismiss", reset)]
