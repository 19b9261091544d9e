"""How people spell headers, months and totals."""

import re
import unicodedata

# English, then German, French, Spanish, Italian, Portuguese and Dutch.
_MONTHS = [
    "january januar janvier enero gennaio janeiro januari jänner",
    "february februar février febrero febbraio fevereiro februari",
    "march märz mrz mars marzo março maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august août agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember décembre diciembre dicembre dezembro",
]
# How a row below a table begins when it only sums up or says where the table came from.
FOOTER = re.compile(
    r"[#*(\s]*(?:(?:grand |sub)?totals?|sum|summe|gesamt|count|generated|exported|printed"
    r"|source|notes?|page|end of|\d+ (?:rows?|bugs?|issues?|records?))(?![\w-])",
    re.IGNORECASE,
)


def fold(header: str) -> str:
    """`Bug ID`, ` bug_id ` and `BUGID` are one header."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", header).casefold()) or header.strip()


def month_number(word: str) -> int:
    """The month that a name or its abbreviation stands for, or 0."""
    word = fold(word)
    found = [
        number
        for number, names in enumerate(_MONTHS, 1)
        if len(word) >= 3 and any(name.startswith(word) for name in names.split())
    ]
    return found[0] if len(found) == 1 else 0
