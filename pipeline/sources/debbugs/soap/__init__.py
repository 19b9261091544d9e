"""`kind: debbugs`: the BTS over SOAP."""
