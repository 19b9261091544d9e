"""Failures that are told to the user as a message, never as a traceback."""


class BugtideError(Exception):
    """A run cannot go on. The message names the cause and, where there is one, the fix."""

    exit_status = 1


class InputError(BugtideError):
    """A config, an argument or a user's file is wrong."""

    exit_status = 2


class SourceError(BugtideError):
    """A tracker did not give its bugs."""


class TransientError(SourceError):
    """A tracker failed in a way that may pass, so another attempt is worthwhile."""


class BrokenReplyError(TransientError):
    """A tracker keeps failing on one request, perhaps because of one record in it."""


class PausedError(SourceError):
    """The host may not be asked again for now; the next run resumes where this one stopped."""
