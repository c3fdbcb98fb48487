"""EpiRatio's methods as a library.

The names listed here are public and keep working from release to release. The modules beneath
are internal.
"""

from .catalogue import TABLES, compute_table
from .errors import EpiRatioError, OptionError, UnavailableError

__all__ = ["TABLES", "EpiRatioError", "OptionError", "UnavailableError", "compute_table"]
