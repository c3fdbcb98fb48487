"""Small datasets, real processes and comparisons, for the tests of the store and the service."""

import dataclasses
import datetime as dt
import os
import subprocess
import sys
import time
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

ROOT = Path(__file__).resolve().parents[2]
APP = [sys.executable, str(ROOT / "app.py")]
FIRST = dt.date(2021, 1, 1)
REGIONS = ("A", "B", "C", "D")
DEADLINE = 60


def date_of(day):
    return FIRST + dt.timedelta(days=day)


def cases_of(day, region):
    return 100 + day + 10 * REGIONS.index(region)


def counts_text(days, scale=1):
    rows = [
        f"{date_of(day)},{region},{scale * cases_of(day, region)},{5000 + day}\n"
        for day in days
        for region in REGIONS
    ]
    return "date,region,cases,tests\n" + "".join(rows)


def make_folder(folder, days=40):
    (folder / "incoming").mkdir(parents=True)
    (folder / "incoming" / "history.csv").write_text(counts_text(range(days)))
    people = "".join(f"{region},{100_000 * (n + 1)}\n" for n, region in enumerate(REGIONS))
    (folder / "population.csv").write_text("region,population\n" + people)
    return folder


def drop_day(folder, day):
    path = folder / "incoming" / f"counts_{date_of(day)}.csv"
    path.write_text(counts_text([day]))
    return path


def configure(folder, **settings):
    lines = "".join(f"{key} = {value}\n" for key, value in settings.items())
    (folder / "dataset.toml").write_text(f"format = 1\n[settings]\n{lines}")


def total_cases(version):
    return version.table("counts")["cases"].sum()


def expected_cases(days):
    return sum(cases_of(day, region) for day in range(days) for region in REGIONS)


def eventually(condition):
    """The first true value of a function. The deadline is only there to end a test that hangs."""
    deadline = time.monotonic() + DEADLINE
    while not (value := condition()):
        assert time.monotonic() < deadline, "this never came true"
        time.sleep(0.03)
    return value


def run_app(*arguments, **options):
    command = [*APP, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=DEADLINE, **options)


def run_python(code, *arguments):
    return subprocess.run(
        [sys.executable, "-c", code, *map(str, arguments)],
        capture_output=True,
        text=True,
        timeout=DEADLINE,
        env=os.environ | {"PYTHONPATH": str(ROOT)},
    )


def assert_same(left, right):
    """Equal in every field, however deep, so that a field the store forgets fails a test."""
    if dataclasses.is_dataclass(left):
        for field in dataclasses.fields(left):
            assert_same(getattr(left, field.name), getattr(right, field.name))
    elif isinstance(left, Mapping):
        assert left.keys() == right.keys()
        for key in left:
            assert_same(left[key], right[key])
    elif isinstance(left, pd.DataFrame):
        pd.testing.assert_frame_equal(left.reset_index(drop=True), right)
    elif isinstance(left, np.ndarray):
        np.testing.assert_array_equal(left, right, strict=True)
    else:
        assert left == right
