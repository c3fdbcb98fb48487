"""The tables of the Local risk page."""

from . import check, clusters, model, weekly

TABLES = (*weekly.TABLES, *model.TABLES, *clusters.TABLES, *check.TABLES)
