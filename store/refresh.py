"""One attempt to turn a dataset folder into a version. The caller holds the refresh lock."""

import datetime as dt
import logging
from dataclasses import replace
from pathlib import Path

from ingest import DatasetError, Loaded, load_panel
from metrics.panel import Problem

from .changes import Comparison, compare, first_version
from .disk import code_version
from .errors import DamagedError
from .history import History, version_info
from .inputs import Snapshot, snapshot
from .status import DatasetStatus

log = logging.getLogger("epiratio")


def attempt(folder: Path, state: Path, inputs: Snapshot, *, accept: bool) -> DatasetStatus | None:
    """Read the folder and publish it if it is fit. None means that a file changed meanwhile."""
    history = History(state)
    newest = next(history.manifests(), None)
    log.info("Reading %s.", folder.name)
    loaded = _load(folder, state)
    if snapshot(folder).digest != inputs.digest:
        return None
    status = DatasetStatus(
        version=newest["id"] if newest else "",
        refreshed=dt.datetime.now(dt.UTC).replace(microsecond=0),
        inputs=inputs.digest,
        code=code_version(),
    )
    if isinstance(loaded, DatasetError):
        return replace(status, problems=loaded.problems, failure=str(loaded))
    status = replace(status, problems=loaded.panel.problems, files=loaded.files)
    comparison = _compare(history, newest, loaded)
    if comparison.held and not accept:
        problems = (Problem("error", "", comparison.held), *status.problems)
        return replace(status, held=comparison.held, problems=problems)
    accepted = ["Accepted by command, having been held back."] if comparison.held else []
    version = history.publish(loaded.panel, loaded.files, [*comparison.changes, *accepted])
    if version != status.version:
        log.info("Published version %s of %s.", version, folder.name)
    return replace(status, version=version)


def _load(folder: Path, state: Path) -> Loaded | DatasetError:
    try:
        return load_panel(folder, cache=state / "cache" / "parsed")
    except DatasetError as error:
        return error


def _compare(history: History, newest: dict | None, loaded: Loaded) -> Comparison:
    if newest is None:
        return first_version(loaded.panel)
    try:
        old, _ = history.open(newest)
    except DamagedError:
        return Comparison((f"Version {newest['id']} is damaged, so the changes are not known.",))
    return compare(old, loaded.panel, version_info(newest).files, loaded.files)
