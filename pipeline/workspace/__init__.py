"""The workspace on disk: its folders, safe writes, manifests, snapshots and their health."""
