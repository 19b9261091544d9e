"""Azure DevOps, known from its saved files only."""

from pipeline.sources.azure.exports import EXPORTS, WORDS
from pipeline.sources.declaration import Tracker

TRACKER = Tracker("azure", exports=EXPORTS, words=WORDS)
