"""The routes that only the dashboard's own scripts call. They are not part of the API."""

from collections.abc import Mapping
from itertools import chain

import numpy as np
from flask import Blueprint, Response, abort, request
from werkzeug.utils import secure_filename

from callbacks.address import Address
from callbacks.briefing import BRIEFING
from callbacks.measure_maps import FRAME_ROWS, map_codes
from callbacks.outlines import outlines_text
from callbacks.report import build_report
from components.shell import Agency
from metrics.errors import EpiRatioError
from metrics.measures import MEASURES
from metrics.options import LEVEL, WINDOW, Option
from store import Dataset

_FOR_GOOD = {"Cache-Control": "private, max-age=31536000, immutable"}
_MEASURE = Option("measure", "choice", "", choices=tuple(MEASURES))
_BLOCK = Option("block", "integer", "", high=1000)


def dashboard_routes(datasets: Mapping[str, Dataset], agency: Agency) -> Blueprint:
    """The report, and outlines and map frames, which never change at one address."""
    routes = Blueprint("dashboard", __name__)

    @routes.errorhandler(EpiRatioError)
    def refuse(error: EpiRatioError) -> Response:
        return Response(str(error), 400, mimetype="text/plain")

    @routes.get("/_outlines/<name>/<level>/<digest>.json")
    def outlines(name: str, level: str, digest: str) -> Response:
        dataset = datasets.get(name) or abort(404)
        kept = (dataset.version(info.id) for info in dataset.versions())
        for version in chain([dataset.current() or abort(404)], kept):
            if text := outlines_text(version.panel, level, request.args.get("within", ""), digest):
                return Response(text, mimetype="application/json", headers=_FOR_GOOD)
        return Response(status=404)

    @routes.get("/_frames/<name>")
    def frames(name: str) -> Response:
        asked = request.args
        panel = (datasets.get(name) or abort(404)).version(asked["version"]).panel
        first = _BLOCK.parse(asked["block"]) * FRAME_ROWS
        rows = np.arange(first, min(first + FRAME_ROWS, len(panel.dates)))
        window, level = WINDOW.parse(asked["window"]), LEVEL.parse(asked["level"])
        measure, within = MEASURES[_MEASURE.parse(asked["measure"])], asked.get("within", "")
        codes = map_codes(panel, rows, measure, window=window, level=level, within=within)
        return Response(codes.tobytes(), mimetype="application/octet-stream", headers=_FOR_GOOD)

    @routes.get("/_report/<name>")
    def report(name: str) -> Response:
        dataset = datasets.get(name) or abort(404)
        address = Address(BRIEFING, request.query_string.decode(errors="replace"))
        text, whole = build_report(dataset, address, agency, patient=False)
        if not whole:
            wait = "The report's models are still being fitted."
            return Response(wait, 202, {"Retry-After": "1"}, mimetype="text/plain")
        response = Response(text, mimetype="text/html")
        filename = secure_filename(f"{name}_briefing.html")
        response.headers.set("Content-Disposition", "attachment", filename=filename)
        return response

    return routes
