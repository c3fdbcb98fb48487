"""The `forecast` table, and its track record: `backtest` and `backtest_forecasts`."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ...errors import OptionError, UnavailableError
from ...forecasting.backtest import Trial, scores, trials
from ...forecasting.compartments import compartments
from ...forecasting.coverage import steady_regions
from ...forecasting.default import WEEKS_NEEDED, WEEKS_READ, expected_counts
from ...forecasting.forecaster import METHODS, Forecaster
from ...forecasting.growth import HORIZONS
from ...forecasting.known import corrected, negative_notes
from ...forecasting.spread import QUANTILES
from ...notes import noted, provisional_notes
from ...options import DATE, LEVEL, REGION, Option
from ...panel import Panel
from ...series import Floats, divide
from ...table import AREA_COLUMNS, Query, Table, area_frame
from .common import CASES_OR_DEATHS, ORIGIN, day

_USUAL_ORIGINS = 26
_MOST_ORIGINS = 400
_SETTLED_WEEKS = 4

_METHOD = Option(
    "method",
    "choice",
    "`gravity` is the paper's: the SIR-F total, shared out by gravity. `population` shares the "
    "default's total by population, and `last-week` repeats the last week.",
    "default",
    METHODS,
)
_FAN_COLUMNS = {
    "median": "The count that is as likely to be exceeded as not",
    "q05": "The 5% quantile, and the foot of the 90% interval",
    "q25": "The 25% quantile",
    "q75": "The 75% quantile",
    "q95": "The 95% quantile, and the top of the 90% interval",
}
_HORIZON = {"horizon": "1 for the 7 days after the origin, 2 for the 7 after those"}


def _fan(predicted: Floats) -> dict[str, Floats]:
    by_name = dict(zip(QUANTILES, predicted, strict=True))
    return {name: by_name[name] for name in _FAN_COLUMNS}


def _week_ahead(forecaster: Forecaster, query: Query, index: int, fans: Floats) -> pd.DataFrame:
    panel, origin = forecaster.panel, query.as_of
    fan, last_week = _fan(fans[index]), forecaster.record(origin)[-1]
    last_week = np.where(corrected(panel, query.outcome, origin, query.level), np.nan, last_week)
    expected = forecaster.expected(query.own["method"], origin)[index]
    people = panel.regions.population
    people = np.where(forecaster.areas.add(np.isnan(people)), np.nan, forecaster.areas.add(people))
    larger = np.maximum(fan["median"], last_week)
    directions = {
        "": np.isnan(larger),
        "too few": larger < panel.settings.min_cases,
        "rising": fan["q25"] > last_week,
        "falling": fan["q75"] < last_week,
    }
    columns = {
        "horizon": HORIZONS[index],
        "week_end": day(panel, origin, 7 * HORIZONS[index]),
        **fan,
        "expected": expected,
        "per_100k": 1e5 * divide(expected, people),
        "last_week": last_week,
        "change_pct": 100 * (divide(fan["median"], last_week) - 1),
        "direction": np.select(list(directions.values()), list(directions), "unclear"),
    }
    return area_frame(forecaster.areas, columns)


def _forecast_notes(forecaster: Forecaster, method: str, origin: int) -> list[str]:
    panel, outcome = forecaster.panel, forecaster.outcome
    notes = provisional_notes(panel, outcome, origin)
    notes += negative_notes(panel, outcome, origin, WEEKS_READ)
    if unknown := int(corrected(panel, outcome, origin, forecaster.level).sum()):
        notes.append(f"Areas not compared with last week, which has a large fall: {unknown:,}.")
    expected = forecaster.expected(method, origin)[0]
    if method == "default":
        silent = int(np.isnan(expected_counts(panel, outcome, origin)[0]).sum())
        if silent:
            notes.append(f"Regions left out, having reported nothing for two weeks: {silent:,}.")
    elif missing := int(np.isnan(expected).sum()):
        lack = "a full week of reports" if method == "last-week" else "a population"
        notes.append(f"Areas with no forecast, for lack of {lack}: {missing:,}.")
    if method == "gravity":
        coverage = steady_regions(panel, origin)
        notes += [*coverage.notes, *compartments(coverage.panel, origin).notes]
        if coverage.scale > 1:
            notes.append(f"The total is scaled by {coverage.scale:.2f} for the regions left out.")
    if method == "default" and (rest := round(forecaster.total(origin)[0] - np.nansum(expected))):
        notes.append(f"The national forecast for next week also has {rest:,} with no region.")
    weeks = int(np.isfinite(forecaster.record(origin)).any(axis=1).sum())
    if weeks < WEEKS_NEEDED + _SETTLED_WEEKS:
        notes.append(
            "There are few past forecasts yet, so the intervals are largely a first guess."
        )
    return notes


def _forecast(panel: Panel, query: Query) -> pd.DataFrame:
    forecaster, method = Forecaster(panel, query.outcome, query.level), query.own["method"]
    fans = forecaster.quantiles(method, query.as_of)
    weeks = [_week_ahead(forecaster, query, index, fans) for index in range(len(HORIZONS))]
    frame = pd.concat(weeks, ignore_index=True)
    return noted(frame, _forecast_notes(forecaster, method, query.as_of))


def _origins(panel: Panel, query: Query) -> range:
    """Origins that step on from `start` or, without one, back from `end`."""
    every, latest = panel.length(query.own["every"]) or 1, query.as_of - 7 // panel.step
    start, end = (
        None if date is None else (date - panel.date(0)).days // panel.step
        for date in (query.own["start"], query.own["end"])
    )
    if start is not None and start > (query.as_of if end is None else end):
        raise OptionError("Option 'start' must not be after 'end' or 'date'.")
    end = latest if end is None else end
    if start is None:
        end -= max(-((latest - end) // every), 0) * every
        start = end - (_USUAL_ORIGINS - 1) * every
    origins = range(max(start, start % every), min(end, latest) + 1, every)
    if len(origins) > _MOST_ORIGINS:
        raise OptionError(
            f"A backtest takes at most {_MOST_ORIGINS} origins, not {len(origins):,}. "
            "Raise 'every', or bring 'start' and 'end' closer."
        )
    return origins


def _nothing_to_score(panel: Panel, query: Query) -> UnavailableError:
    needed, days = 7 * (WEEKS_NEEDED + 1), (query.as_of + 1) * panel.step
    reason = "No origin has that many complete days round it"
    if days < needed:
        reason = (
            f"There are {days} up to {panel.date(query.as_of)}, so it needs {needed - days} more"
        )
    return UnavailableError(
        f"A track record needs {needed} days of {query.outcome}: {needed - 7} to forecast from "
        f"and 7 to check against. {reason}."
    )


def _past_forecasts(forecaster: Forecaster, judged: list[Trial]) -> pd.DataFrame:
    panel, sizes = forecaster.panel, [len(trial.columns) for trial in judged]
    columns = np.concatenate([trial.columns for trial in judged])
    keys = {
        "origin": np.repeat([day(panel, trial.origin) for trial in judged], sizes),
        "region": pd.array(forecaster.areas.ids, dtype="str").take(columns),
        "horizon": np.repeat([trial.horizon for trial in judged], sizes),
        "week_end": np.repeat([day(panel, one.origin, 7 * one.horizon) for one in judged], sizes),
    }
    observed = np.concatenate([trial.observed for trial in judged])
    fan = _fan(np.hstack([trial.predicted for trial in judged]))
    return pd.DataFrame(keys | fan | {"observed": observed})


def _backtest(panel: Panel, query: Query) -> dict[str, pd.DataFrame]:
    forecaster, chosen = Forecaster(panel, query.outcome, query.level), query.own["method"]
    methods = METHODS if chosen is None else tuple(dict.fromkeys([chosen, "last-week"]))
    judged: dict[tuple[int, str], list[Trial]] = {(h, m): [] for h in HORIZONS for m in methods}
    failures: dict[str, UnavailableError] = {}
    for trial in trials(forecaster, methods, _origins(panel, query), query.as_of):
        if isinstance(trial, Trial):
            judged[trial.horizon, trial.method].append(trial)
        else:
            failures[trial[0]] = trial[1]
    shown = [trial for horizon in HORIZONS for trial in judged[horizon, methods[0]]]
    if not shown:
        raise failures.get(methods[0]) or _nothing_to_score(panel, query)
    rows = [
        {"method": method, "horizon": horizon}
        | scores(own)
        | {"first_origin": day(panel, own[0].origin), "last_origin": day(panel, own[-1].origin)}
        for (horizon, method), own in judged.items()
        if own
    ]
    notes = provisional_notes(panel, query.outcome, query.as_of)
    for method, error in failures.items():
        if not judged[1, method]:
            notes.append(f"The method `{method}` is not scored. {error}")
    return {
        "backtest": noted(pd.DataFrame(rows), notes),
        "backtest_forecasts": _past_forecasts(forecaster, shown),
    }


_BACKTEST_OPTIONS = (
    replace(DATE, description="The last day that forecasts are checked against."),
    replace(REGION, description="Only these regions' forecasts. Scores are always of all regions."),
    LEVEL,
    CASES_OR_DEATHS,
    replace(_METHOD, description="Only this method, beside `last-week`.", default=None),
    Option("start", "date", f"The first origin. Without it there are up to {_USUAL_ORIGINS}."),
    Option("end", "date", "The last origin; by default a week before the date."),
    Option("every", "integer", "Days between origins.", 7, low=1, high=365),
)

TABLES = (
    Table(
        name="forecast",
        description="Each area's count in each of the next two weeks, with quantiles.",
        columns=AREA_COLUMNS
        | _HORIZON
        | {"week_end": "The last day of that week"}
        | _FAN_COLUMNS
        | {
            "expected": "The central forecast before rounding. With the counts that have no "
            "region, it adds up to the nation's",
            "per_100k": "That per 100,000 people",
            "last_week": "The count in the 7 days to the origin; empty if incomplete or in doubt",
            "change_pct": "The median against last week, in per cent",
            "direction": "rising or falling when that has at least 3 chances in 4, else unclear; "
            "too few when both counts are under the setting min_cases",
        },
        compute=_forecast,
        options=(ORIGIN, REGION, LEVEL, CASES_OR_DEATHS, _METHOD),
        slow=True,
    ),
    Table(
        name="backtest",
        description="How each method would have done on this dataset, knowing no later day.",
        columns={"method": "As in `forecast`"}
        | _HORIZON
        | {
            "mae": "The mean absolute error of the median, over areas and origins",
            "relative_mae": "That over the error of `last-week` on the same areas and origins",
            "wis": "The mean weighted interval score, from the median and both intervals",
            "coverage_50": "The share of counts from q25 to q75",
            "coverage_90": "The share of counts from q05 to q95",
            "origins": "How many origins were scored",
            "origins_won": "At how many the error was below that of `last-week`",
            "forecasts": "How many forecasts were scored",
            "first_origin": "The first origin scored",
            "last_origin": "The last",
        },
        compute=_backtest,
        options=_BACKTEST_OPTIONS,
        slow=True,
    ),
    Table(
        name="backtest_forecasts",
        description="The forecasts that `backtest` scored, of the default or of `method`.",
        columns={"origin": "The last day that the forecast knew", "region": AREA_COLUMNS["region"]}
        | _HORIZON
        | {"week_end": "The last day of that week"}
        | _FAN_COLUMNS
        | {"observed": "What was then reported"},
        compute=_backtest,
        options=_BACKTEST_OPTIONS,
        slow=True,
    ),
)
