"""Roll a panel up to its parent level or to the nation."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from .errors import OptionError
from .panel import Panel, Strata
from .regions import NATIONAL, UNASSIGNED, Geography, Regions
from .series import Booleans, Flag, Floats, Integers, Series, Status, carry_forward

# A sum inherits a flag when this share of its count is flagged, and is partial when this share
# of the members that reported in the last so many rows is missing.
_FLAGGED_SHARE = 1 / 3
_MISSING_SHARE = 0.1
_AWAITED_ROWS = 14

_rolled_up: WeakKeyDictionary[Panel, dict[str, Panel]] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Grouping:
    """Which area of a level each region belongs to. `member_of` is None at the region level."""

    ids: tuple[str, ...]
    names: tuple[str, ...]
    member_of: Integers | None

    @cached_property
    def _matrix(self) -> sparse.csr_array:
        assert self.member_of is not None
        size = len(self.member_of)
        entries = (np.ones(size), (self.member_of, np.arange(size)))
        return sparse.csr_array(entries, shape=(len(self.ids), size))

    def add(self, values: NDArray[Any]) -> Floats:
        """Sum the last axis by area. NaNs are skipped; an area with nothing but NaNs gets NaN."""
        if self.member_of is None:
            return values
        known = ~np.isnan(values)
        sums = (self._matrix @ np.where(known, values, 0.0).T).T
        return np.where((self._matrix @ known.T).T > 0, sums, np.nan)


@dataclass(frozen=True, eq=False, kw_only=True)
class Sum(Series):
    """A series of areas, which keeps its members' series and population for models of growth."""

    members: Series
    groups: Grouping
    population: Floats
    unassigned: Series | None

    @property
    def area_of(self) -> Integers:
        """The column of each member's area."""
        assert self.groups.member_of is not None
        return self.groups.member_of


def grouping(panel: Panel, level: str) -> Grouping:
    """The areas of a level. At the parent level a region with no parent stands for itself."""
    regions = panel.regions
    if level == "region":
        return Grouping(regions.ids, regions.labels, None)
    if level == "national":
        return Grouping((NATIONAL,), ("All regions",), np.zeros(len(regions), dtype=np.int64))
    panel.require("parents")
    keys = [parent or own for parent, own in zip(regions.parents, regions.ids, strict=True)]
    position = {key: column for column, key in enumerate(dict.fromkeys(keys))}
    parents = set(regions.parents)
    names = tuple(
        regions.parent_names.get(key, key) if key in parents else regions.names[regions.index[key]]
        for key in position
    )
    return Grouping(tuple(position), names, np.array([position[key] for key in keys]))


def inside(panel: Panel, level: str, parent: str = "") -> tuple[Integers | slice, Grouping]:
    """The areas of a level, or only the regions of one parent, with their columns."""
    areas = grouping(panel, level)
    if not parent:
        return slice(None), areas
    columns = np.flatnonzero(np.array(panel.regions.parents) == parent)
    if level != "region" or not columns.size:
        raise OptionError(f"Option 'within': there is no larger area '{parent[:60]}'.")
    ids, names = (tuple(texts[column] for column in columns) for texts in (areas.ids, areas.names))
    return columns, Grouping(ids, names, None)


def neighbours_of(panel: Panel, level: str, region: str) -> list[str]:
    """The ids of the areas that touch one."""
    rolled = at_level(panel, level)
    if rolled.geography is None:
        return []
    pairs, column = rolled.geography.neighbours, rolled.regions.index[region]
    return [rolled.regions.ids[other] for other in pairs[:, ::-1][pairs == column]]


def at_level(panel: Panel, level: str) -> Panel:
    """The panel with one column per area of a level. The nation includes unassigned counts."""
    if level == "region":
        return panel
    known = _rolled_up.setdefault(panel, {})
    if level not in known:
        known[level] = _roll_up(panel, level)
    return known[level]


def only_areas(panel: Panel, level: str, ids: tuple[str, ...]) -> Panel:
    """The counts and population of the regions in some areas of a level, and nothing else."""
    if UNASSIGNED in ids:
        raise OptionError(f"Option 'region': '{UNASSIGNED}' is not an area.")
    if level == "national":
        return panel
    areas, regions = grouping(panel, level), panel.regions
    chosen = np.isin(areas.ids, ids)
    columns = np.flatnonzero(chosen if areas.member_of is None else chosen[areas.member_of])
    return Panel(
        dates=panel.dates,
        regions=Regions(
            ids=tuple(regions.ids[column] for column in columns),
            names=tuple(regions.names[column] for column in columns),
            population=regions.population[columns],
        ),
        series={name: _columns(one, columns) for name, one in panel.series.items()},
        step=panel.step,
        settings=panel.settings,
    )


def _columns(series: Series, columns: Integers) -> Series:
    return Series(
        count=series.count[:, columns],
        total=None if series.total is None else series.total[:, columns],
        status=series.status[:, columns],
        flags=series.flags[:, columns],
    )


def _roll_up(panel: Panel, level: str) -> Panel:
    groups = grouping(panel, level)
    national, members = level == "national", panel.regions
    extra = panel.unassigned if national else {}
    series = {
        name: add_series(one, groups, members.population, extra.get(name))
        for name, one in panel.series.items()
    }
    unknown = groups.add(np.isnan(members.population)) > 0
    regions = Regions(
        ids=groups.ids,
        names=groups.names,
        population=np.where(unknown, np.nan, groups.add(members.population)),
        mass=None if members.mass is None else groups.add(members.mass),
    )
    assert groups.member_of is not None
    flows = panel.flows
    if flows is not None:
        ends = {end: groups.member_of[flows[end]] for end in ("origin", "destination")}
        flows = flows.assign(**ends).groupby(list(ends), as_index=False).sum()
    return replace(
        panel,
        regions=regions,
        series=series,
        unassigned={} if national else panel.unassigned,
        geography=None if national else _add_geography(panel.geography, groups),
        strata=_add_strata(panel.strata, groups),
        flows=flows,
    )


def add_series(
    series: Series, groups: Grouping, population: Floats, unassigned: Series | None
) -> Sum:
    """The sum of each area's members, and of the counts with no region if they are given."""
    count = groups.add(series.count)
    reported = series.status != Status.NOT_REPORTED.value
    reporting = groups.add(reported)
    status = np.select(
        [groups.add(series.status == Status.INTERPOLATED.value) > 0, reporting > 0],
        [Status.INTERPOLATED, Status.REPORTED],
    )
    due = groups.add(_awaited(reported))
    flags = Flag.PARTIAL.value * ((reporting > 0) & (reporting <= (1 - _MISSING_SHARE) * due))
    if present := Flag(int(np.bitwise_or.reduce(series.flags, axis=None))):
        size = np.abs(series.count)
        whole = groups.add(size)
        for flag in present:
            flagged = groups.add(size * ((series.flags & flag.value) > 0))
            flags |= flag.value * (flagged > _FLAGGED_SHARE * whole)
    total = None
    if series.total is not None:
        carried = groups.add(carry_forward(series.total))
        total = np.where(np.isnan(groups.add(series.total)), np.nan, carried)
    summed = Sum(
        count=count,
        total=total,
        status=status.astype(np.uint8),
        flags=flags.astype(np.uint8),
        members=series,
        groups=groups,
        population=population,
        unassigned=unassigned,
    )
    return summed if unassigned is None else _with(summed, unassigned)


def _awaited(reported: Booleans) -> Booleans:
    recent = reported.copy()
    for lag in range(1, _AWAITED_ROWS + 1):
        recent[lag:] |= reported[:-lag]
    return recent


def _with(series: Sum, extra: Series) -> Sum:
    """On a day when no region reported, the counts with no region are a partial sum."""
    alone = (series.status == Status.NOT_REPORTED.value) & (
        extra.status != Status.NOT_REPORTED.value
    )
    total = series.total
    if total is not None and extra.total is not None:
        total = np.where(alone, np.nan_to_num(carry_forward(total)), total)
        total += np.nan_to_num(carry_forward(extra.total))
    return replace(
        series,
        count=np.where(alone, extra.count, series.count + np.nan_to_num(extra.count)),
        total=total,
        status=np.where(alone, extra.status, series.status),
        flags=series.flags | np.uint8(Flag.PARTIAL) * alone,
    )


def _add_geography(geography: Geography | None, groups: Grouping) -> Geography | None:
    if geography is None or groups.member_of is None:
        return None
    pairs = np.sort(groups.member_of[geography.neighbours], axis=1)
    # Centroids are averaged as vectors, which stays right across the 180th meridian.
    lon, lat = np.radians(geography.centroids.T)
    vectors = np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    x, y, z = groups.add(vectors * geography.area_km2)
    return Geography(
        shapes={"region": geography.shapes["parent"]} if "parent" in geography.shapes else {},
        neighbours=np.unique(pairs[pairs[:, 0] < pairs[:, 1]], axis=0),
        centroids=np.degrees(np.column_stack([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))])),
        area_km2=groups.add(geography.area_km2),
    )


def _add_strata(strata: Strata | None, groups: Grouping) -> Strata | None:
    if strata is None or groups.member_of is None:
        return None
    counts = {
        outcome: frame.assign(region=groups.member_of[frame["region"]])
        .groupby(["row", "region", "age", "sex"], as_index=False)
        .sum()
        for outcome, frame in strata.counts.items()
    }
    population = strata.population
    if population is not None:
        flat = groups.add(population.reshape(len(population), -1).T).T
        population = flat.reshape(-1, *population.shape[1:])
    return replace(strata, counts=counts, population=population)
