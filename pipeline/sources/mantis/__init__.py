"""MantisBT."""

from pipeline.sources.declaration import Tracker
from pipeline.sources.mantis.exports import EXPORTS

TRACKER = Tracker("mantis", exports=EXPORTS)
