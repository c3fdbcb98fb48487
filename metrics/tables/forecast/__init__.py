"""The tables of the Forecast page."""

from . import forecasts, gravity, sirf

TABLES = (*forecasts.TABLES, *sirf.TABLES, *gravity.TABLES)
