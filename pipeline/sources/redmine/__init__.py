"""Redmine."""

from pipeline.sources.declaration import Tracker

TRACKER = Tracker("redmine")
