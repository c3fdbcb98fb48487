"""Pages as text, kept for a moment: after a drop most readers ask for the same few at once."""

import threading
import time
from collections.abc import Hashable
from weakref import WeakValueDictionary

from callbacks.address import Address
from callbacks.site import Site
from components.encoding import to_json
from metrics.recent import Recent

# For what a page shows that is not in its key, such as the age of the data.
_KEPT_SECONDS = 10


class Answers:
    """One worker's recent pages."""

    def __init__(self, site: Site) -> None:
        self._site = site
        self._texts: Recent[str] = Recent(most_bytes=16 * 2**20, most_entries=100)
        self._rendering: WeakValueDictionary[Hashable, threading.Lock] = WeakValueDictionary()

    def text(self, path: str, search: str) -> str:
        """The page as JSON. Any change of the dataset's status or of its fits makes it afresh."""
        dataset = self._site.dataset(Address("", search))
        status, moment = dataset.status(), time.monotonic() // _KEPT_SECONDS
        standing = (status.token, status.refreshed, dataset.current() is None)
        key = (path, search, standing, dataset.fits.stamp(), moment)
        with self._rendering.setdefault(key, threading.Lock()):
            if (text := self._texts.get(key)) is None:
                text = to_json(self._site.render(path, search))
                self._texts.put(key, text, len(text))
        return text
