"""Panels drawn from the small-area model itself, with their true risks."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve
from scipy.spatial import Delaunay

from metrics.panel import Panel
from metrics.regions import Geography, Regions
from metrics.series import Floats, Integers, Series


@dataclass(frozen=True, kw_only=True)
class Design:
    """`mean` is a typical day's count in an area. The spreads are 1/√precision."""

    areas: int = 100
    days: int = 28
    mean: float = 5.0
    size: float | None = 2.0
    p_zero: float = 0.0
    smooth: float = 0.8
    noise: float = 0.2
    bend: float = 0.03
    day_noise: float = 0.2
    missing: float = 0.0


@dataclass(frozen=True, eq=False)
class Simulated:
    """A panel, and the risk ratios of its areas and days."""

    panel: Panel
    rr: Floats
    trr: Floats


def scattered(areas: int, generator: np.random.Generator) -> Geography:
    """Random points that touch as their Voronoi cells do inside a square."""
    points = generator.random((areas, 2))
    mirrored = [points * flip + shift for flip, shift in _MIRRORS]
    corners = Delaunay(np.vstack([points, *mirrored])).simplices
    pairs = np.sort(np.vstack([corners[:, :2], corners[:, 1:], corners[:, ::2]]), axis=1)
    neighbours = np.unique(pairs[pairs[:, 1] < areas], axis=0).astype(np.int64)
    return Geography(shapes={}, neighbours=neighbours, centroids=points, area_km2=np.ones(areas))


_MIRRORS = (((-1, 1), (0, 0)), ((-1, 1), (2, 0)), ((1, -1), (0, 0)), ((1, -1), (0, 2)))


def _intrinsic(areas: int, pairs: Integers, generator: np.random.Generator) -> Floats:
    """A unit intrinsic CAR: the least-squares fit to independent differences across borders."""
    unit = sparse.eye_array(areas, format="csr")
    differences = (unit[pairs[:, 0]] - unit[pairs[:, 1]])[:, 1:]
    shocks = differences.T @ generator.normal(size=len(pairs))
    field = np.append(0, spsolve((differences.T @ differences).tocsc(), shocks))
    return field - field.mean()


def simulate(design: Design, seed: int) -> Simulated:
    """One draw, on a map of its own."""
    generator, areas, days = np.random.default_rng(seed), design.areas, design.days
    geography = scattered(areas, generator)
    space = design.smooth * _intrinsic(areas, geography.neighbours, generator)
    space += design.noise * generator.normal(size=areas)
    walk = design.bend * generator.normal(size=days).cumsum().cumsum()
    time = walk - walk.mean() + design.day_noise * generator.normal(size=days)
    population = 1e5 * generator.lognormal(0, 0.7, areas)
    mean = design.mean * population / 1e5 * np.exp(time[:, None] + space)
    if design.size is not None:
        mean = generator.gamma(design.size, mean / design.size)
    counts = generator.poisson(mean) * (generator.random(mean.shape) >= design.p_zero)
    reported = generator.random(mean.shape) >= design.missing
    status = reported.astype(np.uint8)
    series = Series(
        count=np.where(reported, counts, np.nan),
        total=(counts * reported).cumsum(axis=0, dtype=float),
        status=status,
        flags=np.zeros_like(status),
    )
    ids = tuple(f"r{area}" for area in range(areas))
    panel = Panel(
        dates=np.datetime64("2021-01-01") + np.arange(days),
        regions=Regions(ids=ids, names=ids, population=population),
        series={"cases": series},
        geography=geography,
    )
    return Simulated(panel, np.exp(space), np.exp(time))
