"""The stages: sources, archive, clean, discretise, assess, publish."""
