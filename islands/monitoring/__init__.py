"""Watching a run: its status, its Prometheus metrics, and the server of both."""
