"""SourceForge, known from its saved files only."""

from pipeline.sources.declaration import Tracker
from pipeline.sources.sourceforge.exports import EXPORTS, WORDS

TRACKER = Tracker("sourceforge", exports=EXPORTS, words=WORDS)
