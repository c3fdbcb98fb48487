"""Boundaries as SVG paths, projected once so that the browser only has to fill them."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from metrics.series import Floats

_SIZE = 6000  # Whole units across the map: fine enough to zoom in on, and short to write.

Polygons = list[list[Floats]]


def _polygons(geometry: Mapping[str, Any] | None) -> Polygons:
    if not geometry or geometry["type"] not in ("Polygon", "MultiPolygon"):
        return []
    parts = geometry["coordinates"]
    parts = [parts] if geometry["type"] == "Polygon" else parts
    return [[np.radians(np.array(ring)[:, :2]) for ring in part] for part in parts if part]


def _read(shapes: str, only: set[str] | None = None) -> dict[str, Polygons]:
    features = json.loads(shapes)["features"] if shapes else []
    wanted = [feature for feature in features if only is None or str(feature["id"]) in only]
    return {str(feature["id"]): _polygons(feature["geometry"]) for feature in wanted}


class _Projection:
    """An equal-area projection that fits some points, in SVG units.

    It is Lambert's azimuthal one about their middle, or Hammer's if they span the globe.
    """

    def __init__(self, points: Floats) -> None:
        around = np.unique(points[:, 0])
        gaps = np.diff(around, append=around[0] + 2 * np.pi)
        self.world = gaps.max() < np.pi * 2 / 3
        self.lon = 0.0 if self.world else around[gaps.argmax()] + gaps.max() / 2 - np.pi
        self.lat = 0.0 if self.world else (points[:, 1].min() + points[:, 1].max()) / 2
        flat = self._flatten(points)
        self.corner = flat.min(axis=0)
        span = flat.max(axis=0) - self.corner
        self.scale = _SIZE / span.max()
        self.size = np.ceil(span * self.scale).astype(int).tolist()

    def _flatten(self, points: Floats) -> Floats:
        stretch = 2 if self.world else 1
        lon, lat = (points[:, 0] - self.lon) / stretch, points[:, 1]
        toward = np.cos(lat) * np.cos(lon)
        k = np.sqrt(2 / (1 + np.sin(self.lat) * np.sin(lat) + np.cos(self.lat) * toward))
        north = np.cos(self.lat) * np.sin(lat) - np.sin(self.lat) * toward
        return np.column_stack([stretch * k * np.cos(lat) * np.sin(lon), -k * north])

    def __call__(self, points: Floats) -> Floats:
        return np.rint((self._flatten(points) - self.corner) * self.scale)


def _path(rings: Sequence[Floats]) -> str:
    parts = []
    for ring in rings:
        steps = np.diff(ring[:-1], axis=0).astype(int)
        moves = " ".join(map(str, steps[steps.any(axis=1)].ravel().tolist())).replace(" -", "-")
        if moves:
            parts.append(f"M{ring[0, 0]:.0f} {ring[0, 1]:.0f}l{moves}z")
    return "".join(parts)


def _middle(rings: Sequence[Floats]) -> list[int]:
    """The centre of gravity of the largest ring, where a label or circle goes."""
    crosses = [ring[:-1, 0] * ring[1:, 1] - ring[1:, 0] * ring[:-1, 1] for ring in rings]
    ring, cross = max(zip(rings, crosses, strict=True), key=lambda pair: abs(pair[1].sum()))
    middle = cross @ (ring[:-1] + ring[1:]) / (3 * cross.sum()) if cross.sum() else ring[0]
    return [round(middle[0]), round(middle[1])]


def outlines(
    ids: Sequence[str], names: Sequence[str], shapes: str, borders: str = ""
) -> dict[str, Any]:
    """A path and a middle for each id (empty without a shape), and the parents' borders."""
    own = _read(shapes, set(ids))
    outer = [part[0] for parts in own.values() for part in parts]
    # Areas that all lack a shape get an empty map.
    project = _Projection(np.vstack(outer) if outer else np.eye(2))

    def rings(parts: Polygons) -> list[Floats]:
        return [project(ring) for part in parts for ring in part]

    drawn = [rings(own.get(region, [])) for region in ids]
    return {
        "size": project.size,
        "ids": list(ids),
        "names": list(names),
        "paths": [_path(area) for area in drawn],
        "middles": [_middle(area) if area else None for area in drawn],
        "borders": "".join(_path(rings(parts)) for parts in _read(borders).values()),
    }
