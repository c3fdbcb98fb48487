"""Fixtures that the store's tests and the service's share."""

import pytest

from store import Dataset
from tests.store import slow_tables
from tests.store.support import eventually, make_folder


@pytest.fixture
def folder(tmp_path):
    """Four regions and forty days, not yet read."""
    return make_folder(tmp_path / "outbreak")


@pytest.fixture
def dataset(folder):
    """The same, published."""
    dataset = Dataset(folder)
    assert dataset.refresh().failure == ""
    return dataset


@pytest.fixture
def slow(dataset, monkeypatch, tmp_path):
    """Control over the mock slow tables. No runner outlives the test."""
    control = slow_tables.install(monkeypatch, tmp_path)
    yield control
    control.release()
    eventually(lambda: dataset.fits.resume() or not dataset.fits.waiting())
