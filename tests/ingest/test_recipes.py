"""The recipes on the publishers' own files, against known totals and references."""

import datetime as dt
import json
import shutil
from functools import cache

import numpy as np
import pandas as pd
import pyproj
import pytest

from ingest import init_dataset, load_panel, recipe_names
from metrics.levels import at_level, grouping
from metrics.series import SUSPECT, Flag


@pytest.fixture(scope="module")
def real(copy_dataset):
    """A dataset's folder and its panel before anything is dropped in."""

    @cache
    def load(name):
        folder = copy_dataset(name)
        if name in recipe_names():
            init_dataset(folder, recipe=name)
        return folder, load_panel(folder, cache=folder / ".cache").panel

    return load


@pytest.fixture
def drop_later(real):
    dropped = []

    def drop(name):
        folder, _ = real(name)
        for path in sorted((folder / "later").iterdir()):
            dropped.append(shutil.copyfile(path, folder / "incoming" / path.name))
        return load_panel(folder, cache=folder / ".cache")

    yield drop
    for path in dropped:
        path.unlink()


def row(panel, day):
    return (dt.date.fromisoformat(day) - panel.date(0)).days


def nation(panel, day, outcome="cases", part="total"):
    return getattr(at_level(panel, "national").series[outcome], part)[row(panel, day), 0]


def cell(panel, day, region, outcome="cases", part="total"):
    return getattr(panel.series[outcome], part)[row(panel, day), panel.regions.index[region]]


def test_poland_2020(real, drop_later):
    _, panel = real("poland-2020")
    assert (panel.title, nation(panel, "2020-08-17")) == ("Poland 2020", 57_286)
    assert cell(panel, "2020-08-17", "12 KAT") == 18_874
    assert cell(panel, "2020-03-26", "12 KAT", "tests") == 2_655
    revised = drop_later("poland-2020").panel
    assert cell(revised, "2020-03-26", "12 KAT", "tests") == 2_672
    assert any("from 2,655 to 2,672" in problem.message for problem in revised.problems)


def test_poland_national(real):
    assert nation(real("poland-national")[1], "2021-02-07") == 1_550_255


def test_italy_regions(real):
    _, panel = real("italy-regions")
    assert (len(panel.regions), nation(panel, "2020-04-26")) == (21, 197_675)
    assert cell(panel, "2020-08-15", "08", "deaths", "flags") == Flag.BACKLOG


def test_italy_provinces(real):
    _, panel = real("italy-provinces")
    assert (len(panel.regions), nation(panel, "2020-04-26")) == (107, 197_675)
    assert panel.unassigned["cases"].total[row(panel, "2020-04-26"), 0] == 2_902
    whole = at_level(panel, "national").series["cases"]
    np.testing.assert_array_equal(np.diff(whole.total[:, 0]), whole.count[1:, 0])
    for region, day in (("021", "10-07"), ("021", "10-08"), ("041", "10-22"), ("041", "10-23")):
        assert cell(panel, f"2020-{day}", region, part="flags") & Flag.REBOUND.value


def test_germany(real, drop_later):
    _, panel = real("germany-districts")
    assert (str(panel.dates[0]), str(panel.dates[-1])) == ("2020-01-28", "2020-05-04")
    assert (nation(panel, "2020-05-04"), nation(panel, "2020-05-04", "deaths")) == (163_859, 6_831)
    assert not panel.unassigned and panel.settings.provisional_days
    cases = panel.strata.counts["cases"]
    assert cases["count"].sum() == 163_859
    assert [cases["count"][cases[split] < 0].sum() for split in ("age", "sex")] == [186, 440]
    assert panel.strata.population.shape == (401, 6, 2)
    assert panel.strata.population.sum() == panel.regions.population.sum() == 83_019_213
    assert nation(panel, "2020-05-04", part="count") == 370

    later = drop_later("germany-districts")
    assert [file.state for file in later.files] == ["superseded", "read"]
    assert nation(later.panel, "2020-05-04", part="count") == 669
    assert nation(later.panel, "2020-05-05") == 164_807 - 1
    assert nation(later.panel, "2020-05-05", "deaths") == 6_996


def test_poland_counties(real, drop_later):
    _, panel = real("poland-counties")
    week = slice(row(panel, "2021-02-01"), row(panel, "2021-02-07") + 1)
    assert panel.series["cases"].count[week].sum() == 36_035
    assert nation(panel, "2020-11-24", part="count") == 10_141
    assert np.isnan(panel.series["tests"].count[row(panel, "2021-01-07")]).all()

    later = drop_later("poland-counties")
    assert [file.name[9:15] for file in later.files if file.parsed] == ["202202"] * 5
    assert nation(later.panel, "2022-02-07", part="count") == 21_980
    assert nation(later.panel, "2022-02-08", part="count") == 35_960
    assert np.isnan(cell(later.panel, "2021-09-01", "0201", part="count"))


@pytest.mark.parametrize(
    ("name", "pairs", "parents"),
    [
        ("poland-2020", 34, 0),
        ("italy-regions", 34, 0),
        ("italy-provinces", 238, 21),
        ("germany-districts", 1_048, 16),
        ("poland-counties", 1_003, 16),
    ],
)
def test_each_recipe_has_a_light_map_few_flags_and_a_short_list(real, name, pairs, parents):
    _, panel = real(name)
    assert panel.credit and len(panel.geography.neighbours) == pairs
    assert len(set(panel.regions.parents)) == parents
    for level, text in panel.geography.shapes.items():
        assert len(text) < 300_000
        ids = tuple(feature["id"] for feature in json.loads(text)["features"])
        assert ids == grouping(panel, level).ids
    assert len(panel.problems) <= 20
    assert not any("start much later" in problem.message for problem in panel.problems)
    assert "error" not in {problem.severity for problem in panel.problems}
    assert np.mean(panel.series["cases"].flags & SUSPECT.value > 0) < 0.02


def test_german_neighbours_equal_the_reference(real, shared):
    _, panel = real("germany-districts")
    reference = pd.read_csv(shared / "germany-districts/reference/neighbours.csv", dtype=str)
    found = np.array(panel.regions.ids)[panel.geography.neighbours]
    assert set(map(frozenset, found)) == set(map(frozenset, reference.to_numpy()[:, :2]))


def test_county_centroids_and_areas_agree_with_the_national_grid(real, shared):
    _, panel = real("poland-counties")
    path = shared / "poland-counties/reference/county_inputs.csv"
    reference = pd.read_csv(path, dtype={"teryt": str}, index_col=0).loc[list(panel.regions.ids)]
    to_grid = pyproj.Transformer.from_crs(4326, 2180, always_xy=True).transform
    x, y = to_grid(*panel.geography.centroids.T)
    assert np.hypot(x - reference["x_m"], y - reference["y_m"]).max() < 10
    # The grid is not equal-area: it distorts areas by up to 0.18% at Poland's edges.
    np.testing.assert_allclose(panel.geography.area_km2, reference["area_km2"], rtol=0.002)


@pytest.mark.parametrize("name", ["poland-2020", "italy-regions", "poland-counties"])
def test_a_guess_reads_the_same_counts_as_the_recipe(real, copy_dataset, name):
    _, panel = real(name)
    folder = copy_dataset(name)
    init_dataset(folder)
    guessed = load_panel(folder).panel
    assert guessed.outcomes == panel.outcomes
    for outcome in ("cases", "tests"):
        last = guessed.series[outcome].total[-1]
        np.testing.assert_array_equal(last, panel.series[outcome].total[-1])
