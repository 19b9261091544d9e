"""Every table, declared once. Schemas, validation and the data dictionary follow from here."""
