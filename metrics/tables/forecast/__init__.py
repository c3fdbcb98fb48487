"""The tables of the Forecast page."""

from . import backtest, forecasts, gravity, sirf

TABLES = (*forecasts.TABLES, *backtest.TABLES, *sirf.TABLES, *gravity.TABLES)
