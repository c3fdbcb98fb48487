"""The baseline: the Overview's panels as a plain Dash app, rebuilt with Plotly Express.

Run as `python -m benchmarks.plain_app DATASET PORT`. It has the same regions, outlines and number
of lines as EpiRatio, and remembers the ratios of each window once it has computed them.
"""

import json
import sys
from functools import cache
from pathlib import Path
from typing import Any

import dash_ag_grid as dag
import pandas as pd
import plotly.express as px
import waitress
from dash import Dash, Input, Output, dcc, html

from store import Dataset

_LINES = 24


def plain_app(folder: Path) -> Dash:
    """Build it. Its controls are plain buttons, so that no widget's cost is counted against it."""
    version = Dataset(folder).require()
    panel = version.panel
    assert panel.geography is not None
    shapes = json.loads(panel.geography.shapes["region"])
    counts = version.table("counts")[["date", "region", "cases", "tests"]]
    counts["population"] = counts["region"].map(
        pd.Series(panel.regions.population, panel.regions.ids)
    )
    dates = counts["date"].unique()

    @cache
    def ratios(window: int) -> pd.DataFrame:
        totals = counts.groupby("region")[["cases", "tests"]].cumsum()
        sums = totals - totals.groupby(counts["region"]).shift(window).fillna(0)
        sums["population"] = counts["population"]
        shares = sums / sums.groupby(counts["date"]).transform("sum")
        return counts[["date", "region"]].assign(
            csir=shares["cases"] / shares["population"], wcsir=shares["cases"] / shares["tests"]
        )

    app = Dash(__name__, assets_folder=str(folder / "no-assets"))
    config: Any = {"topojsonURL": "/topology/"}
    empty = {"type": "GeometryCollection", "geometries": []}
    layers = dict.fromkeys(
        ("land", "ocean", "lakes", "rivers", "countries", "subunits", "coastlines"), empty
    )
    app.server.get("/topology/<name>")(
        lambda name: {"type": "Topology", "objects": layers, "arcs": []}
    )
    app.layout = html.Div(
        [
            html.Button("Earlier", id="earlier", n_clicks=0),
            dcc.Store("choice", data={"window": 7, "measure": "wcsir"}),
            *(dcc.Graph(id=key, config=config) for key in ("map", "series", "trajectory")),
            dag.AgGrid(
                id="ranking", columnDefs=[{"field": f} for f in ("region", "csir", "wcsir")]
            ),
        ],
        style={"display": "grid", "gridTemplateColumns": "repeat(3, 1fr)"},
    )

    def today(back: int, choice: dict[str, Any]) -> pd.DataFrame:
        frame = ratios(choice["window"])
        return frame[frame["date"] == dates[-1 - back]]

    @app.callback(Output("map", "figure"), Input("earlier", "n_clicks"), Input("choice", "data"))
    def draw_map(back: int, choice: dict[str, Any]) -> Any:
        figure = px.choropleth(
            today(back, choice), geojson=shapes, locations="region", color=choice["measure"]
        )
        return figure.update_geos(fitbounds="locations", visible=False)

    @app.callback(
        Output("series", "figure"),
        Output("trajectory", "figure"),
        Output("ranking", "rowData"),
        Input("choice", "data"),
    )
    def draw_others(choice: dict[str, Any]) -> Any:
        frame, latest = ratios(choice["window"]), today(0, choice)
        some = frame[frame["region"].isin(panel.regions.ids[:_LINES])].melt(["date", "region"])
        lines = px.line(
            some,
            "date",
            "value",
            color="region",
            facet_row="variable",
            log_y=True,
            render_mode="svg",
        )
        dots = px.scatter(
            latest, "csir", "wcsir", hover_name="region", log_x=True, log_y=True, render_mode="svg"
        )
        return lines, dots, latest.drop(columns="date").to_dict("records")

    return app


if __name__ == "__main__":
    waitress.serve(plain_app(Path(sys.argv[1])).server, host="127.0.0.1", port=int(sys.argv[2]))
