"""A table of bugs as records, whichever file or reply held it and whichever tracker wrote it."""
