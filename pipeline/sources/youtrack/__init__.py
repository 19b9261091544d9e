"""YouTrack, known from its saved files only."""

from pipeline.sources.declaration import Tracker
from pipeline.sources.youtrack.exports import EXPORTS, WORDS

TRACKER = Tracker("youtrack", exports=EXPORTS, words=WORDS)
