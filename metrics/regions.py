"""The places of a dataset: who lives there, what they belong to and which of them touch."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from .series import Floats, Integers

LEVELS = ("region", "parent", "national")
NATIONAL = "national"
UNASSIGNED = "unassigned"


@dataclass(frozen=True, eq=False, kw_only=True)
class Regions:
    """One entry per column of a panel's arrays.

    `population` is NaN where unknown. `parents` is empty when there is no parent level, and holds
    "" for a region that has no parent. `mass` is an optional second size, such as jobs.
    """

    ids: tuple[str, ...]
    names: tuple[str, ...]
    population: Floats
    parents: tuple[str, ...] = ()
    parent_names: Mapping[str, str] = field(default_factory=dict)
    mass: Floats | None = None

    def __len__(self) -> int:
        return len(self.ids)

    @cached_property
    def labels(self) -> tuple[str, ...]:
        """Names for readers: one that several regions share gets its parent's name or its id."""
        parents = [self.parent_names.get(p, p) for p in self.parents] or [""] * len(self)
        alike, siblings = Counter(self.names), Counter(zip(self.names, parents, strict=True))
        return tuple(
            f"{name} ({parent if parent and siblings[name, parent] == 1 else own})"
            if alike[name] > 1
            else name
            for own, name, parent in zip(self.ids, self.names, parents, strict=True)
        )

    @cached_property
    def index(self) -> dict[str, int]:
        """The column of each id."""
        return {region: column for column, region in enumerate(self.ids)}


@dataclass(frozen=True, eq=False, kw_only=True)
class Geography:
    """Boundaries, and what was measured on them before they were simplified.

    `shapes` maps a level ("region", and "parent" if there is one) to the text of a GeoJSON
    FeatureCollection in longitude and latitude, simplified for display, whose feature ids are the
    ids of that level. `neighbours` lists each pair of columns that touch (queen contiguity) once,
    lower column first. `centroids` (longitude, latitude) and `area_km2` are NaN for a region that
    has no boundary.
    """

    shapes: Mapping[str, str]
    neighbours: Integers
    centroids: Floats
    area_km2: Floats
