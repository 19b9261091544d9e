"""`kind: debbugs-spool`: a local copy of the BTS's own files."""
