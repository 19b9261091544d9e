"""What Redmine's stock names mean, in whichever language a site was set up."""

from collections.abc import Iterable

from pipeline.sources.redmine.languages import ENGLISH, TRANSLATIONS
from pipeline.sources.words import fold

WORDS = ENGLISH.language().words
_EVERY = [ENGLISH, *TRANSLATIONS.values()]


def _each(lists: Iterable[str]) -> list[str]:
    return [word.strip() for words in lists for word in words.split(",")]


def _statuses(*places: int) -> set[str]:
    return set(map(fold, _each(it.statuses.split(";")[at] for it in _EVERY for at in places)))


RESOLVED, _OPEN, _CLOSED = _statuses(1), _statuses(0, 1), _statuses(2, 3)
DUPLICATE_OF = _each(it.duplicate_of for it in _EVERY)
# Custom fields, the preferred one first.
VERSION_FIELDS = list(map(fold, _each(it.affected_version for it in _EVERY)))
RESOLUTION_FIELDS = ["resolution"]


def is_closed_status(name: str | None, *, was_closed: bool) -> bool | None:
    """Where the site does not say. `was_closed` is whether its issues have a closing time."""
    if fold(name) in _CLOSED:
        return True
    return False if fold(name) in _OPEN or not was_closed else None
