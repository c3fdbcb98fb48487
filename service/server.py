"""Assemble the Flask server: the API, the dashboard and the watcher that keeps both current."""

import logging
import os
import re
from collections.abc import Mapping, Sequence

from flask import Flask, Response, redirect, request
from werkzeug.exceptions import HTTPException
from werkzeug.wrappers import Response as BaseResponse

from metrics.errors import EpiRatioError
from store import Dataset, Watcher

from .api import api_blueprint, error_response
from .commands import Dashboard
from .compression import compress_responses
from .example import EXAMPLE, find_dataset

# Less than the 30 seconds after which gunicorn gives up on a worker that is starting.
_FIRST_READ_SECONDS = 20
_PREFIX = re.compile(r"/(?:[\w~-][\w.~-]*/)*", re.ASCII)


def open_datasets(names: Sequence[str], state: str | None = None) -> dict[str, Dataset]:
    """The datasets named, or else those in EPIRATIO_DATASETS, or else the example."""
    listed = [name for name in os.environ.get("EPIRATIO_DATASETS", "").split(os.pathsep) if name]
    datasets: dict[str, Dataset] = {}
    for name in names or listed or [EXAMPLE]:
        dataset = Dataset(find_dataset(name), state)
        if dataset.id in datasets:
            raise EpiRatioError(f"Two datasets are called '{dataset.id}'. Rename one folder.")
        datasets[dataset.id] = dataset
    return datasets


def url_prefix(given: str | None = None) -> str:
    """The prefix given, or else EPIRATIO_PREFIX, with a slash at each end."""
    text = given or os.environ.get("EPIRATIO_PREFIX", "")
    prefix = f"/{text.strip('/')}/" if text.strip("/") else "/"
    if not _PREFIX.fullmatch(prefix):
        raise EpiRatioError(f"The prefix must be a plain path such as /epiratio/, not '{text}'.")
    return prefix


def create_server(datasets: Mapping[str, Dataset], prefix: str, dashboard: Dashboard) -> Flask:
    """The routes and pages. It shows what has been published, and does not watch for more."""
    server = Flask(__name__, static_folder=None)
    server.json.sort_keys = False  # type: ignore[attr-defined]
    server.register_blueprint(api_blueprint(datasets, prefix), url_prefix=prefix.rstrip("/"))
    compress_responses(server)
    dashboard(server, datasets, prefix)

    @server.errorhandler(405)
    def refuse_method(error: HTTPException) -> Response | HTTPException:
        return error_response(error) if request.path.startswith(f"{prefix}api/") else error

    if prefix != "/":
        # A container's health check need not know the prefix.
        server.add_url_rule("/healthz", "health", server.view_functions["api.health"])

        @server.get("/")
        def to_prefix() -> BaseResponse:
            return redirect(prefix)

    return server


def create_watching_server(
    datasets: Mapping[str, Dataset], prefix: str, dashboard: Dashboard
) -> Flask:
    """A server that follows its folders, in this process or in any that is forked from it."""
    _log_to_stderr()
    server = create_server(datasets, prefix, dashboard)
    watcher = Watcher(datasets.values())
    watcher.follow_forks()
    server.before_request(watcher.start)
    watcher.start()
    watcher.wait(_FIRST_READ_SECONDS)
    return server


def _log_to_stderr() -> None:
    log = logging.getLogger("epiratio")
    if not log.handlers:
        handler = logging.StreamHandler()
        handler.setFormatter(logging.Formatter("%(asctime)s [%(process)d] %(message)s"))
        log.addHandler(handler)
        log.setLevel(logging.INFO)
        log.propagate = False
