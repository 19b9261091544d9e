"""Trackers and saved files: fetch raw pages, and parse a raw page into records."""
