"""The raw archive: every page ever fetched, and the state of the bugs that follows from it."""
