"""What `bugtide ship` says, and its offline page."""
