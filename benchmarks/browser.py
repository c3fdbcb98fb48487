"""What a reader waits for in Chromium, beside a plain Dash app."""

import json
import shutil
import statistics
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

import geopandas
from playwright.sync_api import Browser, Page, sync_playwright

from benchmarks.harness import Row
from benchmarks.servers import APP, DAYS, free_port, running, serving, simulated
from store import Dataset

# Seconds from an action to the frame after the first, or the last, change that it causes.
_STOPWATCH = """async ([action, watched, toLast]) => {
  const frame = () => new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  let painted = null;
  const observer = new MutationObserver(() => {
    frame().then(() => (painted = toLast || !painted ? performance.now() : painted));
  });
  for (const part of document.querySelectorAll(watched)) {
    const attributeFilter = ["fill", "style", "d"];
    observer.observe(part, { subtree: true, childList: true, attributeFilter });
  }
  const started = performance.now();
  action();
  const busy = () => document.querySelector("[data-dash-is-loading=true]");
  while (!painted || busy() || performance.now() - painted < 1500) {
    await new Promise((done) => setTimeout(done, 100));
  }
  observer.disconnect();
  return (painted - started) / 1000;
}"""
_SLIDE = """const slider = document.getElementById('date');
Object.getOwnPropertyDescriptor(HTMLInputElement.prototype, 'value').set.call(slider, {row});
slider.dispatchEvent(new Event('input', {{bubbles: true}}));"""
_PANELS = "#map, #series, #trajectory, #ranking"
# Each window is new to both servers; each change of measure reuses it.
_CHOICES = [
    {"window": window, "measure": measure}
    for window in (14, 28, 21, 10)
    for measure in ("wcsir", "csir")
]
_DRAGS = range(1, 10)


def _seconds(page: Page, action: str, watched: str, *, to_last: bool) -> float:
    call = f"({_STOPWATCH})([() => {{ {action} }}, {json.dumps(watched)}, {json.dumps(to_last)}])"
    return page.evaluate(call)


def _open(browser: Browser, address: str, drawn: str) -> tuple[Page, list[int]]:
    """A page on a first visit, and a list that gathers the bytes it is sent."""
    page = browser.new_page(viewport={"width": 1440, "height": 900})
    page.set_default_timeout(300_000)
    sent: list[int] = []
    session = page.context.new_cdp_session(page)
    session.send("Network.enable")
    session.on("Network.loadingFinished", lambda event: sent.append(event["encodedDataLength"]))
    _visit(page, address, drawn)
    return page, sent


def _visit(page: Page, address: str, drawn: str) -> None:
    page.goto(address)
    for selector in (drawn, "#series .scatterlayer .trace", "#ranking .ag-row"):
        page.wait_for_selector(selector, state="attached")
    page.wait_for_timeout(1000)


def _ours(browser: Browser, folder: Path) -> tuple[list[float], list[float], int, int]:
    with serving(folder) as address:
        subprocess.run([*APP, "refresh", str(folder)], check=True, capture_output=True)
        page, sent = _open(browser, f"{address}?window=7", "#map .areas [fill]")
        while page.evaluate("epiratio.state().working") or Dataset(folder).fits.waiting():
            page.wait_for_timeout(1000)
        page.close()
        page, sent = _open(browser, f"{address}?window=7", "#map .areas [fill]")
        first = sum(sent)
        page.goto("about:blank")
        _visit(page, f"{address}?window=7", "#map .areas [fill]")
        again = sum(sent) - first
        changes = [
            _seconds(page, f"epiratio.go({json.dumps(choice)})", _PANELS, to_last=True)
            for choice in _CHOICES
        ]
        page.hover("#date")
        page.wait_for_timeout(1000)
        drags = [
            _seconds(page, _SLIDE.format(row=DAYS - 1 - back), "#map .areas", to_last=False)
            for back in _DRAGS
        ]
        page.close()
    return drags, changes, first, again


def _plain(browser: Browser, folder: Path) -> tuple[list[float], list[float], int]:
    port = free_port()
    with running(
        [sys.executable, "-m", "benchmarks.plain_app", str(folder), str(port)], port
    ) as address:
        page, sent = _open(browser, address, "#map .choroplethlocation")
        first = sum(sent)
        choose = "dash_clientside.set_props('choice', {{data: {}}})"
        changes = [
            _seconds(page, choose.format(json.dumps(choice)), _PANELS, to_last=True)
            for choice in _CHOICES
        ]
        earlier = "document.getElementById('earlier').click()"
        drags = [_seconds(page, earlier, "#map .choroplethlayer", to_last=False) for _ in _DRAGS]
        page.close()
    return drags, changes, first


def _give_county_outlines(folder: Path) -> None:
    """Swap the simulated cells for counties of the United States, from the npm package us-atlas."""
    packed = subprocess.run(
        ["npm", "pack", "us-atlas@3"], cwd=folder.parent, check=True, capture_output=True, text=True
    )
    with tarfile.open(folder.parent / packed.stdout.split()[-1]) as archive:
        archive.extract("package/counties-10m.json", folder.parent, filter="data")
    counties = geopandas.read_file(
        folder.parent / "package" / "counties-10m.json", layer="counties"
    )
    cells = geopandas.read_file(folder / "regions.geojson")
    cells["geometry"] = counties.sort_values("id").geometry.iloc[: len(cells)].to_numpy()
    (folder / "regions.geojson").write_text(cells.to_json(drop_id=True))


def run() -> list[Row]:
    """Medians, at 401 simulated cells and at 3,200 real counties."""
    rows = []
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=["--disable-gpu"]
        )
        for regions in (401, 3200):
            folder = simulated(Path(scratch), regions)
            if regions > 401:
                _give_county_outlines(folder)
            drags, changes, first, again = _ours(browser, folder)
            their_drags, their_changes, their_first = _plain(browser, folder)
            median = statistics.median
            size = f"{regions:,} regions"
            visit = f"{first / 1e6:.2f} MB (plain Dash {their_first / 1e6:.1f} MB)"
            rows += [
                Row.faster(
                    f"Date to repainted map, {size}", median(drags), median(their_drags), 10
                ),
                Row.faster(
                    f"Other control to all panels, {size}",
                    median(changes),
                    median(their_changes),
                    3,
                ),
                Row(f"First visit, {size}", visit, "under 2 MB", first < 2e6),
                Row(
                    f"Repeat visit, {size}", f"{again / 1e3:.0f} kB", "under 200 kB", again < 200e3
                ),
            ]
    return rows
