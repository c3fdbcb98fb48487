"""EpiRatio: a regional epidemic monitor.

`epiratio.metrics` is the library, `epiratio` the command, and `epiratio:server` the WSGI
application. The wheel carries this file as `epiratio/__init__.py`; a checkout does not use it.
"""

import importlib
import sys
from pathlib import Path
from types import ModuleType
from typing import Any


def _app() -> ModuleType:
    """Put this folder on the path, as `python app.py` does. The library alone never does so."""
    folder = str(Path(__file__).resolve().parent)
    if folder not in sys.path:
        sys.path.insert(0, folder)
    return importlib.import_module("app")


def main() -> int:
    """The command line."""
    return _app().main()


def __getattr__(name: str) -> Any:
    if name == "server":
        return _app().server
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
