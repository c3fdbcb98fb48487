"""The small-area model against R's mgcv, and the model and the scan at size."""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.harness import ROOT, Row, real_panel, timed
from benchmarks.risk_accuracy import fit
from benchmarks.risk_simulation import Design, simulate
from metrics import compute_table
from metrics.panel import Panel

# The same model as penalised terms. Only the call to bam is timed.
_MGCV = """
suppressMessages(library(mgcv))
d <- read.csv("counts.csv"); pairs <- as.matrix(read.csv("pairs.csv"))
n <- max(d$area); days <- max(d$day)
W <- matrix(0, n, n); W[pairs] <- 1; W <- W + t(W)
car <- diag(rowSums(W)) - W; dimnames(car) <- list(1:n, 1:n)
walk <- crossprod(diff(diag(days), differences = 2)); dimnames(walk) <- list(1:days, 1:days)
d$u <- d$v <- factor(d$area); d$gamma <- d$phi <- factor(d$day)
seconds <- system.time(model <- bam(
  observed ~ offset(log(expected)) + s(u, bs = "mrf", xt = list(penalty = car)) + s(v, bs = "re")
    + s(gamma, bs = "mrf", xt = list(penalty = walk)) + s(phi, bs = "re"),
  family = nb(), data = d, discrete = TRUE))[["elapsed"]]
terms <- predict(model, d[d$day == 1, ], type = "terms")
cat(seconds, terms[, "s(u)"] + terms[, "s(v)"])
"""
# A process of its own, so that its peak memory is the fit's.
_LARGE = """
import re, pathlib
from benchmarks.risk import Design, fit, simulate, timed
panel = simulate(Design(areas=3200), 0).panel
seconds = timed(lambda: fit(panel))
print(seconds, re.search(r"VmHWM:\\s*(\\d+)", pathlib.Path("/proc/self/status").read_text())[1])
"""


def _output(command: list[str], folder: Path) -> list[float]:
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True)
    return [float(word) for word in done.stdout.split()]


def _against_mgcv(panel: Panel) -> list[Row]:
    what = "Risk model, 401 × 98 negative binomial, against mgcv's bam"
    if not shutil.which("Rscript"):
        return [Row(what, "not measured: R is not installed", "3× faster", False)]
    assert panel.geography is not None
    counts, people = panel.series["cases"].count, panel.regions.population
    day, area = np.indices(counts.shape).reshape(2, -1)
    expected = people[area] / people.sum() * counts.sum() / len(counts)
    cells = {"day": day + 1, "area": area + 1, "observed": counts.ravel(), "expected": expected}
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        pd.DataFrame(cells).to_csv(folder / "counts.csv", index=False)
        pd.DataFrame(panel.geography.neighbours + 1).to_csv(folder / "pairs.csv", index=False)
        (folder / "fit.R").write_text(_MGCV)
        baseline, *theirs = _output(["Rscript", "fit.R"], folder)
    options = {"window": "all", "family": "nb", "time": "rw2"}
    gap = np.abs(np.log(fit(panel, **options)["risk"]["rr"]) - theirs).max()
    return [
        Row.faster(what, timed(lambda: fit(panel, **options)), baseline, 3),
        Row("Largest difference from mgcv in a log risk", f"{gap:.3f}"),
    ]


def _under(what: str, value: float, limit: float, unit: str = "s") -> Row:
    return Row(what, f"{value:.3g} {unit}", f"under {limit:g} {unit}", value < limit)


def run() -> list[Row]:
    """Every figure of the Local risk page."""
    germany, large = real_panel("germany-districts"), simulate(Design(areas=3200), 0).panel
    rows = _against_mgcv(germany)
    seconds, kilobytes = _output([sys.executable, "-c", _LARGE], ROOT)
    default = timed(lambda: compute_table(germany, "risk"))
    return [
        *rows,
        _under("Risk model, 401 × 28, with the choice by WAIC", default, 5),
        _under("Risk model, 3,200 × 28, with the choice by WAIC", seconds, 60),
        _under("Its peak memory", kilobytes / 2**20, 2, "GB"),
        _under("Clusters, 401 regions", timed(lambda: compute_table(germany, "clusters"), 3), 1),
        _under("Clusters, 3,200 regions", timed(lambda: compute_table(large, "clusters")), 10),
    ]
