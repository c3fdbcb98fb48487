"""Fifty readers at once, while a drop lands and the models are refitted."""

import json
import random
import subprocess
import tempfile
import time
import urllib.request
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import urlencode

import numpy as np

from benchmarks.harness import Row
from benchmarks.servers import APP, overview_request, serving, simulated
from store import Dataset

_READERS, _SECONDS = 50, 90
_PAUSE = 10  # Mean seconds between one reader's clicks.


@dataclass
class _Reader:
    """Polls every second as a browser does, and asks for the Overview on a click or a drop."""

    address: str
    dataset: str
    regions: tuple[str, ...]
    chance: random.Random
    choices: dict[str, str] = field(default_factory=dict)
    seconds: list[float] = field(default_factory=list)
    errors: int = 0

    def _ask(self, path: str, body: object = None) -> bytes:
        headers = {"Content-Type": "application/json", "Accept-Encoding": "gzip" if body else ""}
        data = json.dumps(body).encode() if body else None
        with urllib.request.urlopen(
            urllib.request.Request(self.address + path, data, headers), timeout=60
        ) as response:
            return response.read()

    def render(self) -> None:
        started = time.perf_counter()
        self._ask("_dash-update-component", overview_request(urlencode(self.choices)))
        self.seconds.append(time.perf_counter() - started)

    def browse(self) -> None:
        options = {
            "window": ("all", "28", "14", "7"),
            "measure": ("wcsir", "csir"),
            "region": self.regions,
        }
        end, token = time.monotonic() + _SECONDS, None
        time.sleep(self.chance.random())
        while time.monotonic() < end:
            try:
                seen, token = token, json.loads(self._ask(f"api/v1/{self.dataset}/status"))["token"]
                if clicked := self.chance.random() < 1 / _PAUSE:
                    key = self.chance.choice(list(options))
                    self.choices[key] = self.chance.choice(options[key])
                if clicked or seen not in (None, token):
                    self.render()
            except OSError:
                self.errors += 1
            time.sleep(1)


def _crowd(folder: Path) -> Row:
    subprocess.run([*APP, "refresh", str(folder)], check=True, capture_output=True)
    regions = Dataset(folder).require().panel.regions.ids
    with serving(folder) as address, ThreadPoolExecutor(_READERS) as pool:
        readers = [
            _Reader(address, folder.name, regions, random.Random(n)) for n in range(_READERS)
        ]
        browsing = [pool.submit(reader.browse) for reader in readers]
        time.sleep(10)
        subprocess.run(
            [*APP, "simulate", str(folder), "--next-day"], check=True, capture_output=True
        )
        for one in browsing:
            one.result()
    seconds = np.concatenate([reader.seconds for reader in readers])
    errors, (median, slow) = sum(one.errors for one in readers), np.quantile(seconds, [0.5, 0.95])
    measured = f"{errors} errors; {np.mean(seconds < 0.5):.0%} of {len(seconds)} under 500 ms"
    return Row(
        f"{_READERS} readers through a drop and refit, {len(regions):,} regions",
        f"{measured} (median {median:.2f} s, 95th percentile {slow:.2f} s)",
        "no errors; 95% under 500 ms",
        not errors and bool(slow < 0.5),
    )


def run() -> list[Row]:
    """The readers run on the server's own cores."""
    with tempfile.TemporaryDirectory() as scratch:
        return [_crowd(simulated(Path(scratch), regions)) for regions in (401, 3200)]
