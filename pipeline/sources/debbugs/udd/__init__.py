"""`kind: udd`: the Ultimate Debian Database, over PostgreSQL."""
