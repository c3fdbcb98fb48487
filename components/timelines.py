"""Charts over time: ratios by region, counts, and Moran's I."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from components import charts, theme, words
from components.blocks import Places, Plot
from components.charts import Calendar, LogRange, Trace
from metrics.measures import MEASURES, Measure
from metrics.series import Booleans

_SIGNIFICANT = 0.025  # One-sided, so 5% in all.


def ratio_timeline(
    ratios: pd.DataFrame,
    measures: Sequence[Measure],
    places: Places,
    calendar: Calendar,
    height: int,
) -> Plot:
    """One chart per measure, stacked: the selection in colour with its intervals, others in grey.

    `ratios` is the table of that name, with a `flags` column.
    """
    regions = dict(iter(ratios.groupby("region", sort=False)))
    traces: list[Trace] = []
    shapes, labels, axes = [], [], {}
    share = 1 / len(measures)
    for index, measure in enumerate(measures):
        name = "y" if index == len(measures) - 1 else f"y{index + 2}"
        peers = [other for other in measures if other.kind == measure.kind]
        span = _span(ratios, peers, places)
        bottom, top = 1 - share * (index + 1), 1 - share * index - 0.055
        axes[f"yaxis{name[1:]}"] = span.axis(percent=measure.kind == "share") | {
            "automargin": False,
            "domain": [bottom + (0.025 if bottom > 0 else 0), top],
        }
        traces += [t | {"yaxis": name} for t in _lines(regions, measure, places, span)]
        if measure.kind != "share":
            shapes.append(charts.rule(1, name))
        corner = {"xref": "paper", "yref": "paper", "xanchor": "left", "yanchor": "bottom"}
        labels.append(charts.label(f"<b>{measure.title}</b>", 0, top, theme.INK, **corner))
        labels += _end_labels(regions, measure, places, span, name, 15 / (height * share * 0.75))
    longest = max((len(places.names[region]) for region in places.selected), default=0)
    margin = {"l": 34, "r": 12 + 6.4 * min(longest, 16), "t": 18, "b": 38}
    return Plot(traces, calendar.layout(shapes, labels, margin=margin, **axes), height)


def _span(ratios: pd.DataFrame, measures: Sequence[Measure], places: Places) -> LogRange:
    """A range for the bulk of the regions, and for the selection wherever it is well measured."""
    chosen = ratios[ratios["region"].isin(list(places.selected))]
    held = [np.empty(0)]
    for measure in measures:
        values = ratios[measure.key].to_numpy()
        if (values > 0).any():
            held.append(np.quantile(values[values > 0], [0.03, 0.98]))
        precise = chosen[f"{measure.key}_high"] < 2.5 * chosen[f"{measure.key}_low"]
        held.append(chosen.loc[precise, measure.key].to_numpy())
        held.append(chosen.groupby("region")[measure.key].last().to_numpy())
    least = None if measures[0].kind == "share" else (0.6, 1.7)
    return LogRange.around(np.concatenate(held), least)


def _lines(
    regions: dict[str, pd.DataFrame], measure: Measure, places: Places, span: LogRange
) -> list[Trace]:
    key, spelling = measure.key, ".1%" if measure.kind == "share" else ".2f"
    context, chosen = [], []
    for region, rows in regions.items():
        dates, values = rows["date"], span.hold(rows[key])
        name = words.plain(places.names[region])
        if region not in places.selected:
            grey = {"mode": "lines", "line": {"color": theme.CONTEXT, "width": 0.8}}
            hover = {"meta": region, "hovertemplate": f"{name}<extra></extra>"}
            context.append({**charts.along(dates), "y": charts.numbers(values), **grey, **hover})
            continue
        colour = places.selected[region]
        low, high = rows[f"{key}_low"], rows[f"{key}_high"]
        context.append(charts.band(dates, span.hold(low), span.hold(high), colour))
        figures = [f"%{{customdata[{index}]:{spelling}}}" for index in range(3)]
        chosen += charts.line(
            dates,
            values,
            colour,
            _interpolated(rows, measure),
            meta=region,
            customdata=charts.numbers(np.column_stack([rows[key], low, high])),
            hovertemplate=f"<b>{name}</b>, %{{x}}<br>{measure.acronym} {figures[0]} "
            f"({figures[1]} to {figures[2]})<extra></extra>",
        )
        chosen.append(charts.flag_marks(dates, values, rows["flags"]))
    return context + chosen


def _interpolated(rows: pd.DataFrame, measure: Measure) -> Booleans:
    cases = rows["interpolated"] & (measure.kind != "testing")
    return (cases | (rows["tests_interpolated"] & ("tests" in measure.needs))).to_numpy()


def _end_labels(
    regions: dict[str, pd.DataFrame],
    measure: Measure,
    places: Places,
    span: LogRange,
    axis: str,
    gap: float,
) -> list[Trace]:
    ends = {
        region: span.share(known.iloc[-1])
        for region in places.selected
        if not (known := regions[region][measure.key].dropna()).empty
    }
    where = {"xref": "paper", "yref": f"{axis} domain", "xanchor": "left", "yanchor": "middle"}
    return [
        charts.label(charts.short(places.names[region]), 1, y, places.selected[region], **where)
        for region, y in zip(ends, charts.spread(list(ends.values()), gap), strict=True)
    ]


def count_timeline(
    counts: pd.DataFrame, outcome: str, calendar: Calendar, *, total: bool, height: int = 220
) -> Plot:
    """One area's new counts as bars, paler where interpolated, or its total as a line."""
    dates = counts["date"]
    interpolated = (counts[f"{outcome}_status"] == "interpolated").to_numpy()
    if not total:
        # The count of a report's own day is its total less an interpolated one.
        interpolated = interpolated | np.append(False, interpolated[:-1])
    hover = {
        "text": np.where(interpolated, " (interpolated)", "").tolist(),
        "hovertemplate": f"%{{x}}<br>%{{y:,.0f}} {outcome}%{{text}}<extra></extra>",
    }
    if total:
        traces = charts.line(dates, counts[f"cum_{outcome}"], theme.ACCENT, interpolated, **hover)
    else:
        values = counts[outcome].to_numpy()
        colours = np.where(interpolated, theme.faded(theme.ACCENT, 0.35), theme.ACCENT).tolist()
        bars = {"type": "bar", "marker": {"color": colours}, "textposition": "none"}
        zeros = {"mode": "markers", "marker": {"color": theme.ACCENT, "size": 3}}
        traces = [
            {**charts.along(dates), "y": charts.numbers(values), **bars, **hover},
            {"x": charts.iso(dates[values == 0]), "y": [0] * int((values == 0).sum()), **zeros},
            charts.flag_marks(dates, values, counts[f"{outcome}_flags"]),
        ]
        traces[1]["hovertemplate"] = f"%{{x}}<br>0 {outcome}<extra></extra>"
    layout = calendar.layout(yaxis=theme.axis(rangemode="tozero"), bargap=0)
    return Plot(traces, layout, height)


def moran_timeline(moran: pd.DataFrame, calendar: Calendar, step: int, height: int) -> Plot:
    """Moran's I of CSIR and WCSIR, drawn thick where chance is an unlikely cause."""
    traces: list[Trace] = []
    for key, colour in (("csir", theme.MUTED), ("wcsir", theme.ACCENT)):
        rows = moran[moran["measure"] == key].set_index("date")
        if rows.empty:
            continue
        rows = rows.asfreq(f"{step}D").reset_index()
        hover = "%{x}<br>I = %{y:.2f}, p = %{customdata:.3f}<extra></extra>"
        thin: Trace = {
            "line": {"color": colour, "width": 1.3},
            "customdata": charts.numbers(rows["p"]),
        }
        name = MEASURES[key].title
        traces += charts.line(
            rows["date"], rows["moran_i"], colour, name=name, hovertemplate=hover, **thin
        )
        clear = rows["moran_i"].where(rows["p"] < _SIGNIFICANT)
        thick: Trace = {
            "line": {"color": colour, "width": 3.5},
            "showlegend": False,
            "hoverinfo": "skip",
        }
        traces += charts.line(rows["date"], clear, colour, **thick)
    legend = {"orientation": "h", "x": 0, "y": 0, "yref": "container", "yanchor": "bottom"}
    settings: Trace = {"yaxis": theme.axis("Moran's I"), "showlegend": True, "legend": legend}
    settings["margin"] = {"l": 50, "r": 12, "t": 20, "b": 70}
    return Plot(traces, calendar.layout([charts.rule(0)], **settings), height)
