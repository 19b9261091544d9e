"""Snapshots: their summary, their report, and how they are published, compared and exported."""
