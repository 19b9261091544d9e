from pipeline.workspace.snapshots import Snapshot

__all__ = ["Snapshot"]
