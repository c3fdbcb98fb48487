"""The dashboard: one callback renders the page that the URL names, from the current version."""

from collections.abc import Mapping

from dash import Dash, Input, Output, dcc, html
from dash.development.base_component import Component
from flask import Flask

from callbacks.report import ASSETS
from callbacks.routes import dashboard_routes
from callbacks.site import Site
from components.shell import INDEX, Agency
from store import Dataset


def create_dashboard(server: Flask, datasets: Mapping[str, Dataset], prefix: str) -> Dash:
    """Mount the dashboard on a server, under a prefix that starts and ends with a slash."""
    site = Site(datasets, prefix, Agency(**server.config.get("AGENCY", {})))
    server.register_blueprint(dashboard_routes(site), url_prefix=prefix.rstrip("/"))
    app = Dash(
        __name__,
        server=server,  # type: ignore[arg-type]
        url_base_pathname=prefix,
        assets_folder=str(ASSETS),
        assets_path_ignore=["report"],
        index_string=INDEX,
        title="EpiRatio",
        update_title=None,
        add_log_handler=False,
        enable_mcp=False,
    )
    loading = html.P("Loading…", className="starting", role="status")
    app.layout = html.Div(
        [dcc.Location("url", refresh=False), dcc.Store("tick"), html.Div(loading, "page")]
    )

    @app.callback(
        Output("page", "children"),
        Input("url", "pathname"),
        Input("url", "search"),
        Input("tick", "data"),
        # The first call would come before the browser has said where it is.
        prevent_initial_call=True,
    )
    def render(path: str | None, search: str | None, tick: object) -> Component:
        return site.render(str(path or prefix), str(search or ""))

    return app
