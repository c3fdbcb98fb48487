"""Compress responses, and the megabytes of script that every first visit needs only once."""

from flask import Flask, request
from flask_compress import Compress

_STATIC = "/_dash-component-suites/"
_MOST_KEPT = 128


class _StaticBodies:
    """flask-compress's cache, which here ignores any response that was given no key."""

    def __init__(self) -> None:
        self._bodies: dict[str, bytes] = {}

    def get(self, key: str) -> bytes | None:
        return self._bodies.get(key)

    def set(self, key: str, value: bytes) -> None:
        if _STATIC in key and key not in self._bodies:
            if len(self._bodies) >= _MOST_KEPT:
                self._bodies.clear()
            self._bodies[key] = value


def compress_responses(server: Flask) -> None:
    """Switch compression on."""

    def key(_: object) -> str:
        rule = request.url_rule
        return request.path if rule and _STATIC in rule.rule else ""

    server.config.update(
        COMPRESS_CACHE_BACKEND=_StaticBodies,
        COMPRESS_CACHE_KEY=key,
        COMPRESS_BR_LEVEL=5,  # A tenth smaller than the default, and still quick.
        COMPRESS_ALGORITHM=["br", "gzip"],
        COMPRESS_ALGORITHM_STREAMING=["br", "deflate"],
    )
    compress = Compress(server)
    compress.compress_mimetypes_set |= {"text/csv", "application/geo+json"}
