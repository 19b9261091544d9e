"""Trac, known from its saved files only."""

from pipeline.sources.declaration import Tracker
from pipeline.sources.trac.exports import EXPORTS, WORDS

TRACKER = Tracker("trac", exports=EXPORTS, words=WORDS)
