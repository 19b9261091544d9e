"""Test trackers that speak the real wire formats, and the faults that they can show."""
