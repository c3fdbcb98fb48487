"""The sizes past which input is refused, before memory is set aside for it."""

from .errors import FileError

FILE_BYTES = 4 * 2**30
CONFIG_BYTES = 8 * 2**20
ROWS = 200_000_000
REGIONS = 200_000
DAYS = 15_000
CELLS = 150_000_000


def check_bytes(size: int) -> None:
    """Refuse a file, or what an archive unpacks to, that is too large."""
    if size > FILE_BYTES:
        raise FileError(
            f"It holds more than the limit of {FILE_BYTES:,} bytes (unpacked). Split it by date."
        )


def check_rows(rows: int) -> None:
    """Refuse a table that is too long."""
    if rows > ROWS:
        raise FileError(f"It has {rows:,} rows, past the limit of {ROWS:,}. Split it by date.")


def check_grid(days: int, regions: int) -> None:
    """Refuse a grid of days × regions that is too large."""
    if regions > REGIONS:
        raise FileError(
            f"There are {regions:,} regions, past the limit of {REGIONS:,}. "
            "Check that `region` in dataset.toml names the right column."
        )
    if days > DAYS:
        raise FileError(
            f"The dates span {days:,} days, past the limit of {DAYS:,}. "
            "Correct a mistyped date, or set `first_date` in dataset.toml."
        )
    if days * regions > CELLS:
        raise FileError(
            f"{regions:,} regions × {days:,} days is past the limit of {CELLS:,} cells. "
            "Set `first_date` in dataset.toml, or split the dataset."
        )
