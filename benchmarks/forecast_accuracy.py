"""The backtests in docs/forecast.md: `python -m benchmarks.forecast_accuracy`."""

from benchmarks.harness import real_panel
from metrics import compute_table

# Dataset, level, outcome, and the first and last origin, which are Sundays.
_BACKTESTS = (
    ("poland-counties", "region", "cases", "2020-12-20", "2021-05-23"),
    ("italy-provinces", "region", "cases", "2020-03-15", "2020-10-18"),
    ("germany-districts", "region", "cases", "2020-03-15", "2020-04-19"),
    ("poland-2020", "region", "cases", "2020-03-29", "2020-08-09"),
    ("poland-national", "national", "cases", "2020-03-29", "2021-07-25"),
    ("poland-counties", "region", "deaths", "2020-12-20", "2021-05-23"),
    ("italy-regions", "region", "deaths", "2020-03-15", "2020-10-18"),
)
_HEADER = (
    "Data",
    "Origins",
    "Default",
    "90% held",
    "Default, week 2",
    "90% held, week 2",
    "Population",
    "Gravity",
)


def _cells(name: str, level: str, outcome: str, start: str, end: str) -> list[str]:
    options = {"level": level, "outcome": outcome, "start": start, "end": end}
    scores = compute_table(real_panel(name), "backtest", **options).set_index(["method", "horizon"])
    error, held = scores["relative_mae"], scores["coverage_90"]
    cells = [f"{name}, {outcome}", f"{start} to {end}"]
    for horizon in (1, 2):
        cells += [f"{error['default', horizon]:.2f}", f"{held['default', horizon]:.0%}"]
    return cells + [f"{error[method, 1]:.2f}" for method in ("population", "gravity")]


def main() -> None:
    """Print each backtest's errors against "same as last week", as a Markdown table."""
    for cells in (_HEADER, ["---"] * len(_HEADER), *(_cells(*one) for one in _BACKTESTS)):
        print(f"| {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
