"""The result cache."""

import numpy as np
import pandas as pd
import pytest

from metrics.cache import ResultCache, result_key, source_digest, worth_sharing
from metrics.catalogue import TABLES
from metrics.errors import UnavailableError


def frame_of(value, rows=1000):
    frame = pd.DataFrame({"value": np.arange(rows) + float(value)})
    frame.attrs["notes"] = ["A note."]
    return frame


def test_every_quick_table_is_the_same_from_disk(dataset, tmp_path):
    checked = []
    for name in [name for name, table in TABLES.items() if not table.slow]:
        try:
            frame = dataset.current().table(name)
        except UnavailableError:
            continue
        assert ResultCache(tmp_path / "results").share(name, frame)
        again = ResultCache(tmp_path / "results").get(name)
        pd.testing.assert_frame_equal(again, frame, check_exact=True)
        assert again.attrs == frame.attrs
        checked.append(name)
    assert {"counts", "ratios", "ranking", "problems"} <= set(checked)


def test_memory_drops_the_least_recently_used(tmp_path):
    cache = ResultCache(tmp_path, memory_bytes=20_000)
    cache.remember("a", frame_of(1))
    cache.remember("b", frame_of(2))
    cache.get("a")
    cache.remember("c", frame_of(3))
    cache.remember("huge", frame_of(4, rows=10_000))
    assert [key for key in ("a", "b", "c", "huge") if cache.get(key) is not None] == ["a", "c"]


def test_disk_is_bounded(tmp_path):
    cache = ResultCache(tmp_path, disk_bytes=30_000)
    for number in range(20):
        cache.share(str(number), frame_of(number))
    assert 0 < sum(path.stat().st_size for path in tmp_path.iterdir()) <= 30_000
    assert cache.get("19")["value"][0] == 19


def test_damage_anywhere_is_a_miss_or_harmless(tmp_path):
    frame = frame_of(1, rows=20)
    ResultCache(tmp_path).share("a", frame)
    path = tmp_path / "a.parquet"
    sound, misses = path.read_bytes(), 0
    for position in range(0, len(sound), 7):
        path.write_bytes(sound[:position] + bytes([sound[position] ^ 4]) + sound[position + 1 :])
        found = ResultCache(tmp_path).get("a")
        misses += found is None
        assert found is None or (found.equals(frame) and found.attrs == frame.attrs)
    assert misses > 20


def test_a_file_under_another_name_is_a_miss(tmp_path):
    ResultCache(tmp_path).share("a", frame_of(1))
    (tmp_path / "a.parquet").rename(tmp_path / "b.parquet")
    assert ResultCache(tmp_path).get("b") is None


@pytest.mark.parametrize("part", range(4))
def test_each_part_of_a_key_matters(part):
    parts = ["version", "code", "table", "query"]
    assert result_key(*parts) != result_key(*parts[:part], "other", *parts[part + 1 :])


def test_the_code_version_follows_the_source(tmp_path):
    (tmp_path / "method.py").write_text("a = 1")
    before = source_digest([tmp_path])
    (tmp_path / "method.py").write_text("a = 2")
    assert source_digest([tmp_path]) != before


def test_only_costly_results_go_to_disk():
    assert worth_sharing(frame_of(1), 0.5) and not worth_sharing(frame_of(1), 0.003)
