"""Jira, Server and Cloud."""
