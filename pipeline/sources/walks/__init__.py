"""Ways to walk a tracker, and to survive its faults, that several connectors share."""
