"""The catalogue's entries: each module declares its `TABLES`."""
