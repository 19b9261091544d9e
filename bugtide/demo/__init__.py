"""The demo: simulated bugs, served on loopback in real trackers' wire formats."""
