"""Kulldorff's (2001) prospective space-time scan statistic for Poisson counts.

A cylinder is an area with its nearest neighbours over the last few days. With c counts in it, e
expected and C in all areas on the same days, its score is the log likelihood ratio

    c log(c/e) + (C − c) log((C − c)/(C − e))    if c > e.

Expected counts share out each day's own total, so a nationwide rise is no cluster. The p-value
compares a score with the highest score in each of many datasets drawn with the same daily totals.
It assumes independent cases at one common risk. Real cases come in households and in batches, so
it is too small, and a place that is always high is a cluster every day.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import xlogy

from ..series import Booleans, Floats, Integers

REPLICATES = 999
MOST_MEMBERS = 15
LARGEST_SHARE = 0.1
_SEED = 2001
_BLOCK = 128  # Centres handled at once: few enough for their sums to stay in the cache.
_TIE = 1e-9


@dataclass(frozen=True, eq=False, kw_only=True)
class Circles:
    """Each area's nearest areas, itself first, and whether the circle out to each is scanned."""

    nearest: Integers
    allowed: Booleans


@dataclass(frozen=True, eq=False, kw_only=True)
class Cylinder:
    """Columns, the centre first, over the last `length` rows."""

    members: Integers
    length: int
    score: float


def circles(centroids: Floats, sizes: Floats) -> Circles:
    """Circles of up to `MOST_MEMBERS` areas that hold up to `LARGEST_SHARE` of `sizes`.

    An area alone is always scanned, and one with no centroid is only scanned alone.
    """
    lon, lat = np.radians(centroids.T)
    places = np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    most = min(MOST_MEMBERS, len(places))
    nearest = np.empty((len(places), most), dtype=np.int64)
    for first in range(0, len(places), _BLOCK):
        block = slice(first, first + _BLOCK)
        remoteness = np.nan_to_num(-places[block] @ places.T, nan=2)
        np.fill_diagonal(remoteness[:, first:], -2)
        closest = np.sort(np.argpartition(remoteness, most - 1)[:, :most])
        order = np.take_along_axis(remoteness, closest, axis=1).argsort(kind="stable")
        nearest[block] = np.take_along_axis(closest, order, axis=1)
    allowed = np.logical_and.accumulate(np.isfinite(lon + lat)[nearest], axis=1)
    allowed &= sizes[nearest].cumsum(axis=1) <= LARGEST_SHARE * sizes.sum()
    allowed[:, 0] = True
    return Circles(nearest=nearest, allowed=allowed)


def log_ratio(count: Floats, expected: Floats, total: float) -> Floats:
    """The score of cylinders, which is 0 for those with no more than expected."""
    raised = (count > expected * (1 + _TIE)) & (expected > 0)
    inside, due = count[raised], expected[raised]
    outside = np.maximum(total - inside, 0)
    scores = np.zeros(count.shape)
    scores[raised] = xlogy(inside, inside / due) + xlogy(outside, outside / (total - due))
    return scores


def cylinders(observed: Floats, shares: Floats, around: Circles) -> Iterator[Cylinder]:
    """The best cylinder, then the best that shares no area with it, and so on.

    `shares` holds each area's share of each row's exposure.
    """
    totals = observed.sum(axis=1)
    counts, dues = (np.cumsum(v[::-1], axis=0) for v in (observed, shares * totals[:, None]))
    scores = np.array(
        [
            log_ratio(count[around.nearest].cumsum(1), due[around.nearest].cumsum(1), count.sum())
            for count, due in zip(counts, dues, strict=True)
        ]
    )
    lengths, best = scores.argmax(axis=0) + 1, scores.max(axis=0) * around.allowed
    while best.max() > 0:
        # Of equal scores the smallest circle wins, so that an area with no exposure is not added.
        last, centre = np.unravel_index(best.T.argmax(), best.T.shape)
        members = around.nearest[centre, : last + 1]
        yield Cylinder(members=members, length=int(lengths[centre, last]), score=best[centre, last])
        best[np.logical_or.accumulate(np.isin(around.nearest, members), axis=1)] = 0


def null_draws(totals: Floats, shares: Floats, replicates: int) -> Iterator[Integers]:
    """Counts of areas × replicates with no cluster, for each row from the last back."""
    generator = np.random.default_rng(_SEED)
    for total, share in zip(totals[::-1], shares[::-1], strict=True):
        yield generator.multinomial(round(total), share, size=replicates).T


def null_scores(
    totals: Floats, shares: Floats, around: Circles, replicates: int = REPLICATES
) -> Floats:
    """The highest score in each of the seeded datasets that have no cluster."""
    best, due = np.zeros(replicates), np.zeros(shares.shape[1])
    whole = np.round(totals)
    kind = np.int32 if whole.sum() < np.iinfo(np.int32).max else np.int64
    counts = np.zeros((len(due), replicates), dtype=kind)
    draws = null_draws(totals, shares, replicates)
    for count, share, draw in zip(whole[::-1], shares[::-1], draws, strict=True):
        counts += draw
        due += count * share
        for first in range(0, len(due) if count else 0, _BLOCK):
            block = slice(first, first + _BLOCK)
            _raise_best(best, counts, due, around.nearest[block], around.allowed[block])
    return best


def _raise_best(
    best: Floats, counts: Integers, due: Floats, nearest: Integers, allowed: Booleans
) -> None:
    """Score only the counts that could beat the lowest best so far, which changes no result.

    An excess d over e scores at most d²/2e + d²/(C − e).
    """
    total = float(counts[:, 0].sum())
    expected = due[nearest].cumsum(axis=1)
    rest = np.maximum(total - expected, 0)
    reach = 2 * expected * rest / (2 * expected + rest)
    inside = np.zeros((len(nearest), len(best)), dtype=counts.dtype)
    for ring in range(int(allowed.sum(axis=1).max())):
        inside += counts[nearest[:, ring]]
        least = expected[:, ring] + np.sqrt(best.min() * reach[:, ring])
        least = np.where(allowed[:, ring], np.minimum(least, total), total).astype(counts.dtype)
        found = np.flatnonzero(inside > least[:, None])
        centre, replicate = np.divmod(found, len(best))
        scores = log_ratio(inside.take(found).astype(float), expected[centre, ring], total)
        np.maximum.at(best, replicate, scores)


@dataclass(frozen=True, eq=False)
class Null:
    """The datasets with no cluster. They are nearly all the work, so are drawn only if needed."""

    totals: Floats
    shares: Floats
    around: Circles

    @cached_property
    def _scores(self) -> Floats:
        return null_scores(self.totals, self.shares, self.around)

    def p_value(self, score: float) -> float:
        """The share of datasets, the real one among them, whose best score is at least this."""
        return (1 + int((self._scores >= score - _TIE).sum())) / (1 + REPLICATES)

    def bound(self, score: float) -> float:
        """The most that a dataset's chance of reaching a score can be, found with no draw.

        By Hoeffding's inequality, that of each cylinder is at most exp(−score).
        """
        return float(self.around.allowed.sum() * len(self.totals) * np.exp(-score))
