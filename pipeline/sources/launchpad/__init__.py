"""Launchpad, known from its saved files only."""

from pipeline.sources.declaration import Tracker
from pipeline.sources.launchpad.exports import EXPORTS, WORDS

TRACKER = Tracker("launchpad", exports=EXPORTS, words=WORDS)
