"""Jira's headers and stock words in other languages. Where Server and Cloud differ, both."""

from pipeline.sources.jira.languages.chinese import CHINESE
from pipeline.sources.jira.languages.french import FRENCH
from pipeline.sources.jira.languages.german import GERMAN
from pipeline.sources.jira.languages.italian import ITALIAN
from pipeline.sources.jira.languages.japanese import JAPANESE
from pipeline.sources.jira.languages.portuguese import PORTUGUESE
from pipeline.sources.jira.languages.russian import RUSSIAN
from pipeline.sources.jira.languages.spanish import SPANISH

LANGUAGES = {
    "de": GERMAN,
    "fr": FRENCH,
    "es": SPANISH,
    "pt": PORTUGUESE,
    "it": ITALIAN,
    "ru": RUSSIAN,
    "zh": CHINESE,
    "ja": JAPANESE,
}
