"""Read a dataset folder into one validated panel, with a list of its problems."""

from .errors import DatasetError
from .folder import input_files
from .incoming import FileReport
from .load import Loaded, load_panel
from .starter import init_dataset, recipe_names
from .text import amount, counted, listing
from .threads import in_threads
from .writing import atomic_write

__all__ = [
    "DatasetError",
    "FileReport",
    "Loaded",
    "amount",
    "atomic_write",
    "counted",
    "in_threads",
    "init_dataset",
    "input_files",
    "listing",
    "load_panel",
    "recipe_names",
]
