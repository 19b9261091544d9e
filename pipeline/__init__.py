"""The stages: sources, archive, clean, discretise, assess, publish.

Internal: what programs may rely on is the command, the config and the tables.
"""
