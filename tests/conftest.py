"""Fixtures for the whole suite."""

import shutil
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")

SHARED = Path(__file__).resolve().parents[2] / "shared" / "data"


@pytest.fixture(scope="session")
def shared():
    """The real datasets beside the checkout, which are read in place."""
    if not SHARED.is_dir():
        pytest.skip("the real datasets are not in ../shared/data")
    return SHARED


@pytest.fixture(scope="session")
def copy_dataset(shared, tmp_path_factory):
    """Make a writable copy of a real dataset, without its reference results."""

    def copy(name):
        target = tmp_path_factory.mktemp("dataset") / name
        ignore = shutil.ignore_patterns("reference")
        shutil.copytree(shared / name, target, ignore=ignore, copy_function=shutil.copyfile)
        for folder in [target, *(path for path in target.rglob("*") if path.is_dir())]:
            folder.chmod(0o755)
        return target

    return copy
