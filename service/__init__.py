"""The command line, the HTTP API and the server that carries the dashboard."""
