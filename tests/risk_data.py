"""The German panel, read once for all the tests of local risk."""

import pytest

from benchmarks.harness import real_panel


@pytest.fixture(scope="session")
def germany(shared):
    return real_panel("germany-districts")


@pytest.fixture(scope="session")
def reference(shared):
    return shared / "germany-districts" / "reference"
