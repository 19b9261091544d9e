"""Prefect flows, schedules, the command line and the demo."""
